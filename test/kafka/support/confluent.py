"""Confluent's own client and serialiser, driven by one JSON job on standard input."""
import json
import sys

from confluent_kafka import Consumer, KafkaError, Producer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

job = json.load(sys.stdin)
topic = job["topic"]
cluster = {"bootstrap.servers": job["address"]}
context = SerializationContext(topic, MessageField.VALUE)


def transact():
    """Plays [producer, action, value] steps. Each key is four zero bytes, as an abort marker's is."""
    producers = {}
    for name, action, *values in job["steps"]:
        if name not in producers:
            producers[name] = Producer({**cluster, "transactional.id": f"{topic}-{name}"})
            producers[name].init_transactions()
        producer = producers[name]
        if action == "send":
            for value in values:
                producer.produce(topic, value, bytes(4), partition=0)
            producer.flush()
        else:
            getattr(producer, f"{action}_transaction")()


def serialise():
    registry = SchemaRegistryClient({"url": job["registry"]})
    settings = {"subject.name.strategy": lambda context, _: f"{context.topic}-value"}
    serialiser = AvroSerializer(registry, json.dumps(job["schema"]), conf=settings)
    producer = Producer(cluster)
    for record in job["records"]:
        producer.produce(topic, serialiser(record, context), partition=0)
    producer.flush()


def deserialise():
    registry = SchemaRegistryClient({"url": job["registry"]})
    settings = {"subject.name.strategy": lambda context, _: f"{context.topic}-value"}
    deserialiser = AvroDeserializer(registry, conf=settings)
    consumer = Consumer({**cluster, "group.id": f"{topic}-check", "enable.partition.eof": True})
    consumer.assign([TopicPartition(topic, 0, 0)])
    while not (message := consumer.poll(60)).error():
        print(json.dumps(deserialiser(message.value(), context), default=str))
    assert message.error().code() == KafkaError._PARTITION_EOF
    consumer.close()


{"transact": transact, "serialise": serialise, "deserialise": deserialise}[job["action"]]()
