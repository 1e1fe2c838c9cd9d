// The four compression codecs of Kafka's record batches, for reading.
import { gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

export const MAX_BATCH_BYTES = 128 << 20;

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

function bounded(length: number): number {
  if (length > MAX_BATCH_BYTES) throw new RangeError('too large');
  return length;
}

/** Java writes blocks in xerial's framing, and librdkafka one raw block. */
function unsnappy(packed: Buffer): Buffer {
  if (!packed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) {
    return snappy.uncompress(packed, MAX_BATCH_BYTES);
  }
  const blocks: Buffer[] = [];
  let total = 0;
  for (let at = XERIAL_HEADER_BYTES; at < packed.length;) {
    const end = at + 4 + packed.readUInt32BE(at);
    const block = snappy.uncompress(packed.subarray(at + 4, end), MAX_BATCH_BYTES - total);
    blocks.push(block);
    total += block.length;
    at = end;
  }
  return Buffer.concat(blocks);
}

function unlz4(packed: Buffer): Buffer {
  const target = Buffer.allocUnsafe(bounded(lz4.decompressBound(packed)));
  return target.subarray(0, lz4.decompressFrame(packed, target));
}

function unzstd(packed: Buffer): Buffer {
  const blocks: Uint8Array[] = [];
  let total = 0;
  new Decompress((block) => {
    total = bounded(total + block.length);
    blocks.push(block);
  }).push(packed, true);
  return Buffer.concat(blocks);
}

/** By the low three bits of a batch's attributes. */
const CODECS: readonly ((packed: Buffer) => Buffer)[] = [
  (packed) => packed,
  (packed) => gunzipSync(packed, { maxOutputLength: MAX_BATCH_BYTES }),
  unsnappy,
  unlz4,
  unzstd,
];

/** Throws if the bytes are damaged or unpack to more than MAX_BATCH_BYTES. */
export function decompress(codec: number, packed: Buffer): Buffer {
  if (codec >= CODECS.length) throw new Error(`unknown codec ${codec}`);
  return CODECS[codec](packed);
}
