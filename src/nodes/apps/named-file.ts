import { describeFile } from '../../formats/file-type.ts';
import type { FileRef } from '../../workflow/items.ts';

/** Gives a download the name and type from the vendor's API, which the vendor's file server often does not send. */
export function named(
  file: FileRef,
  { fileName = file.fileName, mimeType }: { fileName?: string; mimeType?: string },
): FileRef {
  const served = file.mimeType === 'application/octet-stream' ? undefined : file.mimeType;
  const head = new Uint8Array();
  const described = describeFile({
    bytes: file.bytes,
    head,
    fileName,
    mimeType: mimeType || served,
    charset: file.charset,
  });
  // Without a file extension the detected type is only a guess of text, so the download's type is kept.
  return { id: file.id, ...described, ...(!described.fileExtension && !mimeType && { mimeType: file.mimeType }) };
}
