type Copy = (from: ArrayBufferView, fromByte: number, into: ArrayBufferView, intoByte: number, bytes: number) => void;

const copyWithViews: Copy = (from, fromByte, into, intoByte, bytes) =>
  new Uint8Array(into.buffer, into.byteOffset + intoByte, bytes).set(
    new Uint8Array(from.buffer, from.byteOffset + fromByte, bytes),
  );

/** Bytes that messages are encoded in. */
export class Memory {
  readonly buffer: ArrayBuffer;
  readonly view: DataView;
  readonly bytes: Buffer;
  /** Shared memory passes the addon's, which allocates nothing. */
  readonly copy: Copy;

  constructor(buffer: ArrayBuffer, copy: Copy = copyWithViews) {
    this.buffer = buffer;
    this.view = new DataView(buffer);
    this.bytes = Buffer.from(buffer);
    this.copy = copy;
  }
}
