// A real Apache Kafka of one node on loopback.
import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeCertificate, type Certificate } from './certificates.js';
import { kafkaClassPath } from './downloads.js';
import { ended, freePorts, hasEnded, launch, LIGHT_JVM, until } from './processes.js';

export interface SecureListeners {
  /** TLS with SASL PLAIN and SCRAM. */
  readonly sasl: string;
  readonly mutualTls: string;
  readonly username: string;
  readonly password: string;
  readonly ca: string;
  readonly client: Certificate;
}

export interface Broker {
  readonly address: string;
  readonly secure?: SecureListeners;
  /** As a crash would. */
  kill(): Promise<void>;
  restart(): Promise<void>;
  /** Ends the broker and deletes its data. */
  stop(): Promise<void>;
}

export interface BrokerOptions {
  readonly port?: number;
  readonly secure?: boolean;
  readonly jvm?: string[];
}

type Properties = Record<string, string | number | boolean>;

function baseProperties(folder: string, listeners: Record<string, string>): Properties {
  const listed = Object.entries(listeners).map(([name, address]) => `${name}://${address}`);
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@${listeners.CONTROLLER}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: listed.join(),
    'advertised.listeners': listed.join(),
    'log.dirs': join(folder, 'data'),
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 1,
    'auto.create.topics.enable': false,
    'log.cleaner.dedupe.buffer.size': 8 << 20,
    // Short waits, so that groups form and a crashed broker rejoins quickly.
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1000,
    'broker.heartbeat.interval.ms': 500,
    'broker.session.timeout.ms': 6000,
    'transaction.abort.timed.out.transaction.cleanup.interval.ms': 1000,
  };
}

function securityProperties(secure: SecureListeners, server: Certificate): Properties {
  const pem = (path: string) => readFileSync(path, 'utf8').replaceAll('\n', '\\n');
  const modules = 'org.apache.kafka.common.security';
  const scram = `${modules}.scram.ScramLoginModule required;`;
  return {
    'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
    'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': scram,
    'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': scram,
    'listener.name.sasl_ssl.plain.sasl.jaas.config': `${modules}.plain.PlainLoginModule required user_${secure.username}="${secure.password}";`,
    'listener.name.ssl.ssl.client.auth': 'required',
    'listener.security.protocol.map':
      'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL',
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.key': pem(server.key),
    'ssl.keystore.certificate.chain': pem(server.cert),
    'ssl.truststore.type': 'PEM',
    'ssl.truststore.certificates': pem(secure.client.cert),
  };
}

async function configure(folder: string, options: BrokerOptions) {
  const [free, CONTROLLER, SASL_SSL, SSL] = (await freePorts(4)).map((port) => `127.0.0.1:${port}`);
  const address = options.port ? `127.0.0.1:${options.port}` : free;
  const listeners = { PLAINTEXT: address, CONTROLLER };
  if (!options.secure) return { address, properties: baseProperties(folder, listeners) };
  const server = await makeCertificate(folder, 'broker');
  const secure: SecureListeners = {
    sasl: SASL_SSL,
    mutualTls: SSL,
    username: 'screener',
    password: randomBytes(12).toString('hex'),
    ca: server.cert,
    client: await makeCertificate(folder, 'client'),
  };
  const properties = {
    ...baseProperties(folder, { ...listeners, SASL_SSL, SSL }),
    ...securityProperties(secure, server),
  };
  return { address, secure, properties };
}

function scramUsers({ username, password }: SecureListeners): string[] {
  const user = `[name=${username},password=${password}]`;
  return ['--add-scram', `SCRAM-SHA-256=${user}`, '--add-scram', `SCRAM-SHA-512=${user}`];
}

export async function startBroker(options: BrokerOptions = {}): Promise<Broker> {
  const jvm = [...(options.jvm ?? LIGHT_JVM), '-cp', await kafkaClassPath()];
  const folder = mkdtempSync(join(tmpdir(), 'fdrstream-kafka-'));
  const [config, log] = [join(folder, 'server.properties'), join(folder, 'broker.log')];
  const { address, secure, properties } = await configure(folder, options);
  const lines = Object.entries(properties).map(([name, value]) => `${name}=${value}\n`);
  writeFileSync(config, lines.join(''));
  const failure = () => new Error(`Kafka failed:\n${readFileSync(log, 'utf8').slice(-3000)}`);

  const cluster = `--cluster-id=${randomBytes(16).toString('base64url')}`;
  const format = ['format', cluster, '-c', config, ...(secure ? scramUsers(secure) : [])];
  if (await ended(launch('java', [...jvm, 'kafka.tools.StorageTool', ...format], log))) {
    throw failure();
  }

  let java: ChildProcess;
  const restart = async () => {
    writeFileSync(log, '');
    java = launch('java', [...jvm, 'kafka.Kafka', config], log);
    await until('Kafka to start', () => {
      if (hasEnded(java)) throw failure();
      return readFileSync(log, 'utf8').includes('Kafka Server started');
    });
  };
  const kill = async () => void (await ended(java, 'SIGKILL'));
  const stop = async () => {
    await kill();
    rmSync(folder, { recursive: true, force: true });
  };
  await restart();
  return { address, secure, kill, restart, stop };
}
