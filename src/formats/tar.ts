import { createTarDecoder, createTarPacker } from 'modern-tar';
import type { Listed, Packable, Unpacked } from './archive.ts';
import { type Chunks, streamOf } from './streams.ts';
import { unreadable } from './unreadable.ts';

export function tar(files: Packable[]): Chunks {
  const { readable, controller } = createTarPacker();
  const pack = async (): Promise<void> => {
    for (const { name, bytes, open } of files) {
      await (await open()).pipeTo(controller.add({ name, size: bytes, type: 'file' }));
    }
    controller.finalize();
  };
  pack().catch((error) => controller.error(error));
  return readable;
}

/** Folders and links are left out. */
export async function* untar(content: Chunks): AsyncGenerator<Unpacked & Listed> {
  try {
    for await (const { header, body } of streamOf(content).pipeThrough(createTarDecoder({ strict: true }))) {
      if (header.type === 'file') yield { name: header.name, bytes: header.size, content: body };
      else await body.cancel();
    }
  } catch (error) {
    throw unreadable('tar archive', error);
  }
}
