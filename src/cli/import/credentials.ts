import type { Instance } from '../instance.ts';
import type { ExportedCredential } from '../workflows/read-export.ts';
import type { Resolver } from './references.ts';
import type { Report } from './report.ts';

interface StoredCredential {
  id: string;
  name: string;
  type: string;
}

const STILL_ENCRYPTED = 'Its data is encrypted. Export it with "n8n export:credentials --all --decrypted".';

/** Stores the credentials that the instance lacks. An existing one is kept, since its secret may be newer. */
export async function importCredentials(
  instance: Instance,
  exported: ExportedCredential[],
  report: Report,
): Promise<Resolver['credential']> {
  const stored = await instance.list<StoredCredential>('/credentials');
  const named = (type: string, name: string | undefined): StoredCredential[] =>
    stored.filter((credential) => credential.type === type && credential.name === name);
  const currentNames = new Map<string, string>();

  for (const { file, id, name: written, type, data } of exported) {
    // n8n allows duplicate names, but a later import matches credentials by name, so each must be unique.
    const isShared = exported.some((other) => other.type === type && other.name === written && other.id !== id);
    const name = isShared && id ? `${written} (${id})` : written;
    if (id) currentNames.set(`${type} ${id}`, name);
    const source = `${file}, credential "${written}"`;
    const [known] = named(type, name);
    if (known) report.credentials.push({ id: known.id, name, type, outcome: 'unchanged' });
    else if (typeof data === 'string') report.failures.push({ source, message: STILL_ENCRYPTED });
    else {
      await report.attempt(source, async () => {
        const created = await instance.call<StoredCredential>('POST', '/credentials', { name, type, data });
        stored.push(created);
        report.credentials.push({ id: created.id, name, type, outcome: 'created' });
      });
    }
  }

  return ({ type, id, name }) => {
    const candidates = [
      stored.filter((credential) => credential.type === type && credential.id === id),
      named(type, currentNames.get(`${type} ${id}`)),
      named(type, `${name} (${id})`),
      named(type, name),
    ];
    const [found] = candidates.find(({ length }) => length === 1) ?? [];
    return found && { id: found.id, name: found.name };
  };
}
