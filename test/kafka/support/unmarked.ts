// A broker that does not verify transactions takes data that its coordinator never hears of. That
// leaves a partition as a skipped marker does, and at a moment of the test's choosing.
import kafkajs from 'kafkajs';
import { afterAll, beforeAll } from 'vitest';
import type { Broker } from './broker.js';
import { Deployment } from './deployment.js';

export function allowUnmarkedData(broker: () => Broker): void {
  const setVerification = (value: string) =>
    new Deployment(broker().address).admin(async (admin) => {
      const configEntries = [{ name: 'transaction.partition.verification.enable', value }];
      const resources = [{ type: kafkajs.ConfigResourceTypes.BROKER, name: '1', configEntries }];
      await admin.alterConfigs({ resources, validateOnly: false });
    });
  beforeAll(() => setVerification('false'));
  afterAll(() => setVerification('true'));
}
