import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { ISocketFactoryArgs, KafkaConfig } from 'kafkajs';
import { faultOf, Unavailable } from './faults.js';
import { Kafka, logLevel } from './kafkajs.js';
import { passwordOf, tlsOptions } from './security.js';
import type { KafkaSourceSettings } from './settings.js';

export type ConnectionSettings = Pick<KafkaSourceSettings, 'brokers' | 'tls' | 'sasl'>;

/**
 * A transaction that follows another at once is told to retry, so the first wait is short: at
 * kafkajs's 300 ms it would be most of the latency. All the waits add up to about three seconds.
 */
export const RETRY = { initialRetryTime: 2, multiplier: 1.6, maxRetryTime: 500, retries: 16 };

/**
 * Some kafkajs clients and all their sockets. After a fault they are closed and replaced together,
 * because a client that has failed may be unusable, and its disconnect() may wait for ever.
 */
export class Connection {
  readonly config: KafkaConfig;
  readonly kafka: InstanceType<typeof Kafka>;
  readonly #sockets = new Set<Socket>();
  readonly #waiting = new Set<(error: Error) => void>();
  closed = false;

  constructor(readonly settings: ConnectionSettings) {
    const { brokers, tls, sasl } = settings;
    this.config = {
      brokers,
      clientId: 'fdrstream',
      ssl: typeof tls === 'object' ? tlsOptions(tls, 'tls') : tls,
      sasl: sasl && {
        mechanism: sasl.mechanism as 'plain',
        username: sasl.username,
        password: passwordOf(sasl, 'sasl'),
      },
      connectionTimeout: 10_000,
      requestTimeout: 30_000,
      retry: RETRY,
      logLevel: logLevel.NOTHING,
      socketFactory: (target) => this.#open(target),
    };
    this.kafka = new Kafka(this.config);
  }

  /** Runs kafkajs calls. It throws only InputError or Unavailable, the latter at once on close(). */
  call<T>(action: string, work: () => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.closed) throw closedError();
      this.#waiting.add(reject);
      work()
        .then(resolve, (error) => reject(faultOf(error, action, this.settings.brokers)))
        .finally(() => this.#waiting.delete(reject));
    });
  }

  close(): void {
    this.closed = true;
    for (const reject of this.#waiting) reject(closedError());
    // With an error, or kafkajs would not notice and would keep its timers.
    for (const socket of this.#sockets) socket.destroy(closedError());
  }

  #open({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
    if (this.closed) throw closedError();
    const servername = isIP(host) ? undefined : host;
    const socket = ssl
      ? connectTls({ host, port, servername, ...ssl }, onConnect)
      : connect({ host, port }, onConnect);
    this.#sockets.add(socket);
    socket.once('close', () => this.#sockets.delete(socket));
    return socket.setKeepAlive(true, 60_000).setNoDelay(true);
  }
}

function closedError(): Unavailable {
  return new Unavailable('The connection to Kafka was closed.');
}

export async function withConnection<T>(
  settings: ConnectionSettings,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = new Connection(settings);
  try {
    return await work(connection);
  } finally {
    connection.close();
  }
}
