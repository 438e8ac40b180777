import { fileStore, removeFiles } from '../store/files.ts';
import { isInR2, type Packed, pack } from '../store/packed.ts';
import type { FileStore } from '../workflow/items.ts';

/** The R2 files of one request. They share a prefix, so that they can be handed on or removed together. */
export class Spool {
  readonly files: FileStore;
  readonly #bucket: R2Bucket;
  readonly #prefix = `requests/${crypto.randomUUID()}/`;
  #isUsed = false;
  #isHandedOver = false;

  constructor(bucket: R2Bucket) {
    this.#bucket = bucket;
    this.files = fileStore(bucket, this.#prefix, () => {
      this.#isUsed = true;
    });
  }

  /** Undefined until something is written, which saves listing R2 at clean-up. */
  get prefix(): string | undefined {
    return this.#isUsed ? this.#prefix : undefined;
  }

  async pack(value: unknown): Promise<Packed> {
    const packed = await pack(this.#bucket, this.#prefix, value);
    this.#isUsed ||= isInR2(packed);
    return packed;
  }

  /** From here on an execution may own the files. */
  handOver(): void {
    this.#isHandedOver = true;
  }

  async discardUnlessHandedOver(): Promise<void> {
    if (!this.#isHandedOver) await this.discard();
  }

  async discard(): Promise<void> {
    if (this.#isUsed) await removeFiles(this.#bucket, [this.#prefix]);
  }
}
