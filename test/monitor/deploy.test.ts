// No container engine is needed: these check that the files agree with each other and the product.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { loadPipelineFile } from '../../src/pipeline/settings/load.js';
import { ROOT } from '../support/cli.js';

const shipped = (path: string) => join(ROOT, 'deploy', path);
const yaml = (path: string) => parse(readFileSync(shipped(path), 'utf8'), { merge: true });

afterEach(() => vi.unstubAllEnvs());

describe('the Compose stack', () => {
  const services: Record<string, { ports?: string[]; volumes?: string[] }> =
    yaml('compose.yaml').services;

  it('publishes ports on loopback only, and mounts files that exist', () => {
    const ports = Object.values(services).flatMap(({ ports = [] }) => ports);
    expect(ports.map((port) => port.split(':')[0])).toEqual(Array(4).fill('127.0.0.1'));
    const sources = Object.values(services)
      .flatMap(({ volumes = [] }) => volumes.map((volume) => volume.split(':')[0]))
      .filter((source) => source.startsWith('./'));
    expect(sources.filter((source) => existsSync(shipped(source)))).toEqual(sources);
    expect(sources).toContain('./pipeline.yaml');
  });

  it('has a valid pipeline that finds its broker and topic, and admits Prometheus', async () => {
    const { source, http } = await loadPipelineFile(shipped('pipeline.yaml'));
    const { kafka, 'input-topic': creator } = yaml('compose.yaml').services;
    expect(kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain(
      `://${source.kafka!.brokers[0]}`,
    );
    expect(creator.command).toContain(`--topic ${source.kafka!.topic} `);
    const [{ targets }] = yaml('prometheus/prometheus.yml').scrape_configs[0].static_configs;
    expect(targets).toEqual([`${http!.allowedHosts[0]}:${http!.port}`]);
  });
});

describe('the Kubernetes manifests', () => {
  const pod = yaml('kubernetes/deployment.yaml').spec.template;
  const [container] = pod.spec.containers;

  it('give the pipeline its variables, and probe the port that it opens', async () => {
    for (const { name, value } of container.env) vi.stubEnv(name, value ?? 'from-the-secret');
    const { http } = await loadPipelineFile(shipped('kubernetes/pipeline.yaml'));
    expect(http).toMatchObject({ host: '0.0.0.0', token: 'from-the-secret' });
    expect(container.ports).toEqual([{ name: 'http', containerPort: http!.port }]);
    expect(container.livenessProbe.httpGet).toEqual({ path: '/healthz', port: 'http' });
    expect(container.readinessProbe.httpGet).toEqual({ path: '/readyz', port: 'http' });
  });

  it('do not start without the token', async () => {
    await expect(loadPipelineFile(shipped('kubernetes/pipeline.yaml'))).rejects.toThrow(
      'FDRSTREAM_TOKEN',
    );
  });

  it.each(['deployment', 'service', 'disruption-budget', 'pod-monitor'])(
    'select the pods in %s.yaml',
    (name) => {
      const { selector } = yaml(`kubernetes/${name}.yaml`).spec;
      expect(selector.matchLabels ?? selector).toEqual(pod.metadata.labels);
    },
  );
});
