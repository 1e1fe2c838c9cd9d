import { expect, it } from 'vitest';
import { InputError } from '../../../src/screening/errors.js';
import { withConnection, type ConnectionSettings } from '../../../src/io/kafka/connection.js';
import { Topics } from '../../../src/io/kafka/topics.js';
import type { Broker } from '../support/broker.js';
import { Deployment, outputLines } from '../support/deployment.js';
import { freePorts, until } from '../support/processes.js';
import { sampleLines } from '../support/samples.js';

/** Runs the pipeline, which must end by itself with status 2 and one error in its log. */
async function refusal(deployment: Deployment): Promise<string> {
  const instance = deployment.start();
  const { status, stderr } = await instance.process.finished;
  const errors = instance.logged(/./).filter(({ level }) => level === 'error');
  expect({ status, errors: errors.length }, stderr).toEqual({ status: 2, errors: 1 });
  return errors[0].msg;
}

export function operationsSuite(broker: () => Broker) {
  const lines = sampleLines(2000);

  async function screened(signal?: NodeJS.Signals): Promise<Deployment> {
    const deployment = new Deployment(broker().address);
    await deployment.write(lines);
    await deployment.drain(signal);
    return deployment;
  }

  const deleteTopic = (deployment: Deployment, topic: string) =>
    deployment.admin(async (admin) => {
      await admin.deleteTopics({ topics: [topic] });
      await until('the deletion', async () => !(await admin.listTopics()).includes(topic));
    });

  it('names a missing input topic, and creates nothing', async () => {
    const deployment = new Deployment(broker().address);
    expect(await refusal(deployment)).toMatch(/does not exist.*fdrstream produce/);
    const topics = await deployment.admin((admin) => admin.listTopics());
    expect(topics.filter((topic) => topic.startsWith(deployment.name))).toEqual([]);
  });

  it('shows an unreachable broker in /readyz, keeps trying, and still stops cleanly', async () => {
    const [port] = await freePorts(1);
    const instance = new Deployment(`127.0.0.1:${port}`).start();
    await instance.untilLogged(/ECONNREFUSED.*Trying again/);
    expect((await instance.get('/readyz')).status).toBe(503);
    expect((await instance.get('/healthz')).status).toBe(200);
    expect((await instance.stop()).status).toBe(0);
  });

  it('stops at offsets lost to retention, and goes on after a reset', async () => {
    const deployment = await screened();
    await deployment.write(lines);
    await deployment.expire('input', 2500);
    expect(await refusal(deployment)).toMatch(/offsets 2000 to 2499.*before they were screened/);
    outputLines(await deployment.command('reset', '--execute'));
    expect((await deployment.drain()).logged(/^Screening/)).toMatchObject([{ offset: 2500 }]);
  });

  it('after a crash, refuses input that reads differently or is gone', async () => {
    const deployment = await screened('SIGKILL');
    deployment.configure({ source: { maxMessageBytes: 10 } });
    expect(await refusal(deployment)).toMatch(/gave 2000 observations.*now give 0.*SIGTERM/);
    await deployment.expire('input', 1000);
    expect(await refusal(deployment.configure({}))).toMatch(/0 to 999.*models need them again/);
  });

  it('notices an input topic that is deleted, and one made anew, even if longer', async () => {
    const deployment = await screened();
    const instance = deployment.start();
    await instance.untilLogged(/^Screening/);
    await deleteTopic(deployment, deployment.topics.input);
    const stderr = expect.stringContaining('does not exist');
    expect(await instance.process.finished).toMatchObject({ status: 2, stderr });
    await deployment.write([...lines, ...lines]);
    expect(await refusal(deployment)).toMatch(/made anew.*reset --to earliest/);
  });

  it('never starts over quietly when its state is gone', async () => {
    const deployment = await screened();
    await deleteTopic(deployment, deployment.topics.state);
    expect(await refusal(deployment)).toMatch(/up to offset 2000, but its state is not in/);
  });

  it('refuses a state topic that is not compacted', async () => {
    const deployment = new Deployment(broker().address);
    await deployment.write(lines);
    await deployment.createTopic(deployment.topics.state);
    expect(await refusal(deployment)).toContain('cleanup.policy=delete');
  });

  it('starts a new pipeline where an operator has put the group', async () => {
    const deployment = new Deployment(broker().address);
    await deployment.write(lines);
    const place = { groupId: deployment.name, topic: deployment.topics.input };
    await deployment.admin((admin) =>
      admin.setOffsets({ ...place, partitions: [{ partition: 0, offset: '500' }] }),
    );
    await deployment.drain();
    expect(await deployment.read('discoveries')).toEqual(
      await deployment.replayed(lines.slice(500)),
    );
  });

  const secure = () => broker().secure!;
  const list = (settings: ConnectionSettings) =>
    withConnection(settings, (connection) => new Topics(connection).find('absent'));

  it('runs over TLS with SCRAM, and shows the password nowhere', async () => {
    const { sasl: address, ca, username, password } = secure();
    const sasl = { mechanism: 'scram-sha-512', username, password: '${KAFKA_PASSWORD}' };
    const source = { brokers: [address], tls: { caFile: ca }, sasl };
    const deployment = new Deployment(broker().address, { source });
    await deployment.write(lines);

    const wrong = await deployment.start({ KAFKA_PASSWORD: 'not-the-password' }).process.finished;
    expect(wrong.status).toBe(2);
    expect(wrong.stderr).toMatch(/rejected the login.*source.kafka.sasl/);
    expect(wrong.stderr).not.toContain('not-the-password');

    const instance = deployment.start({ KAFKA_PASSWORD: password });
    await deployment.untilDrained(instance);
    const pages = await Promise.all(['/', '/metrics', '/readyz'].map((path) => instance.get(path)));
    expect(JSON.stringify([pages, await instance.stop()])).not.toContain(password);
    expect(await deployment.read('discoveries')).toEqual(await deployment.replayed(lines));
  });

  it.each(['plain', 'scram-sha-256'] as const)('logs in by %s from a file', async (mechanism) => {
    const { sasl: address, ca, username, password } = secure();
    const { address: plain } = broker();
    const login = (text: string) => {
      const passwordFile = new Deployment(plain).file('password', text);
      const sasl = { mechanism, username, passwordFile };
      return list({ brokers: [address], tls: { caFile: ca }, sasl });
    };
    await expect(login(`${password}\n`)).resolves.toBeUndefined();
    await expect(login('wrong')).rejects.toThrow(/rejected the login/);
  });

  it('connects by mutual TLS, and refuses a broker that it cannot trust', async () => {
    const { mutualTls, ca, client } = secure();
    const tls = { caFile: ca, certFile: client.cert, keyFile: client.key };
    await expect(list({ brokers: [mutualTls], tls })).resolves.toBeUndefined();
    const untrusted = list({ brokers: [mutualTls], tls: { ...tls, caFile: client.cert } });
    await expect(untrusted).rejects.toThrow(InputError);
    await expect(untrusted).rejects.toThrow(/TLS handshake/);
  });
}
