import { afterAll, beforeAll, expect, it } from 'vitest';
import { jsonLines } from '../../support/cli.js';
import type { Broker } from '../support/broker.js';
import { confluent, startRegistry } from '../support/confluent.js';
import { Deployment, outputLines } from '../support/deployment.js';
import { sampleLines, sampleRecords } from '../support/samples.js';

const FIRST_FIELDS = [
  { name: 'well', type: 'string' },
  { name: 'score', type: ['null', 'double'] },
];
const LATER_FIELD = { name: 'operatorNote', type: 'string', default: '' };
const schemaOf = (fields: object[]) => ({ type: 'record', name: 'Reading', fields });
const withoutNulls = (record: object) =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== null));

export function registrySuite(broker: () => Broker) {
  let registry: Awaited<ReturnType<typeof startRegistry>>;
  beforeAll(async () => void (registry = await startRegistry()));
  afterAll(() => registry?.stop());

  function deploy(changes = {}, input = {}): Deployment {
    const { url, username, password } = registry.gate;
    return new Deployment(broker().address, {
      source: { format: 'confluent', registry: { url, username, password, ...changes } },
      sink: { format: 'confluent' },
      input,
    });
  }
  const python = (action: string, topic: string, job = {}) =>
    confluent({ action, topic, address: broker().address, registry: registry.url, ...job });

  it("speaks with Confluent's serialiser, through an evolution and an outage", async () => {
    const deployment = deploy({}, { columns: { id: 'well', z: 'score' } });
    const { input, discoveries, deadLetters } = deployment.topics;
    const records = sampleRecords(4000).map(({ id, z }) => ({ well: id, score: z }));
    await deployment.createTopic(input);
    await python('serialise', input, {
      schema: schemaOf(FIRST_FIELDS),
      records: records.slice(0, 2000),
    });
    const instance = deployment.start();
    await deployment.untilDrained(instance);

    registry.gate.down = true;
    await python('serialise', input, {
      schema: schemaOf([LATER_FIELD, ...FIRST_FIELDS]),
      records: records.slice(2000),
    });
    await instance.untilLogged(/Schema Registry .* is unavailable/);
    await instance.until(
      'lag',
      async () => (await instance.metric('fdrstream_consumer_lag')) === 2000,
    );
    expect((await instance.get('/readyz')).status).toBe(503);
    expect(await deployment.read('deadLetters')).toEqual([]);
    registry.gate.down = false;
    await deployment.write(['\0\0\x7f\x7f\x7fabc', '{"z":9}']);
    await deployment.untilDrained(instance);

    const expected = await deployment.replayed(records.map((record) => JSON.stringify(record)));
    expect(expected.length).toBeGreaterThan(50);
    expect((await python('deserialise', discoveries)).map(withoutNulls)).toEqual(
      jsonLines(expected.join('\n')),
    );
    expect(await python('deserialise', deadLetters)).toMatchObject([
      { offset: '4000', reason: 'the Schema Registry has no schema 8355711' },
      { offset: '4001', reason: expect.stringContaining('not in the confluent format') },
    ]);
    expect(registry.gate.requests.filter((line) => line.includes('/ids/'))).toHaveLength(3);
    expect((await deployment.command('verify')).status).toBe(0);
  });

  it("produces what Confluent's deserialiser reads", async () => {
    const deployment = deploy();
    const file = deployment.file('in.jsonl', sampleLines(20, ['a']).join('\n'));
    outputLines(await deployment.command('produce', file));
    expect(await python('deserialise', deployment.topics.input)).toMatchObject(
      sampleRecords(20, ['a']),
    );
  });

  it('stops at a wrong registry password, without showing it', async () => {
    const deployment = deploy({ password: 'mistaken-secret' });
    await deployment.createTopic(deployment.topics.input);
    const { status, stderr } = await deployment.start().process.finished;
    expect(status).toBe(2);
    expect(stderr).toMatch(/HTTP 401.*source.kafka.registry/);
    expect(stderr).not.toContain('mistaken-secret');
  });
}
