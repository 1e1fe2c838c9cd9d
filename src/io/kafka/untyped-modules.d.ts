// The parts of untyped packages that this folder uses. kafkajs is pinned, so its own are stable.
declare module 'kafkajs/src/cluster/index.js' {
  const Cluster: new (options: object) => unknown;
  export default Cluster;
}

declare module 'kafkajs/src/network/requestQueue/index.js' {
  export default class RequestQueue {
    pending: unknown[];
    scheduleCheckPendingRequests: (this: RequestQueue) => void;
  }
}

declare module 'kafkajs/src/protocol/requests/fetch/v11/request.js' {
  export default function fetchRequest(options: object): unknown;
}

declare module 'kafkajs/src/protocol/error.js' {
  const errors: { createErrorFromCode(code: number): Error };
  export default errors;
}

declare module 'kafkajs/src/protocol/recordBatch/crc32C/crc32C.js' {
  export default function crc32c(bytes: Uint8Array): number;
}

declare module 'lz4js' {
  const lz4: {
    decompressBound(frame: Uint8Array): number;
    decompressFrame(frame: Uint8Array, target: Uint8Array): number;
  };
  export default lz4;
}

declare module 'snappyjs' {
  const snappy: { uncompress(packed: Buffer, maxLength?: number): Buffer };
  export default snappy;
}
