// Writes the next migration of D1 or a Durable Object from its schema: node scripts/generate-migrations.ts d1 NAME
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const [store, name] = process.argv.slice(2);
if (!store || !name) throw new Error('Name the store (a folder of migrations/) and the migration.');
const folder = `migrations/${store}`;
const listed = (): string[] => (existsSync(folder) ? readdirSync(folder).filter((file) => file.endsWith('.sql')) : []);

const before = listed();
execFileSync('npx', ['drizzle-kit', 'generate', '--config', `${folder}.config.ts`, '--name', name], {
  stdio: 'inherit',
});

// In a Durable Object the rows with a text key are small, and WITHOUT ROWID saves a billed write on each.
// Drizzle cannot declare it.
for (const file of store === 'd1' ? [] : listed().filter((written) => !before.includes(written))) {
  const sql = readFileSync(`${folder}/${file}`, 'utf8').replace(/CREATE TABLE [^;]+/g, (table) =>
    table.includes('integer PRIMARY KEY') ? table : `${table} WITHOUT ROWID`,
  );
  writeFileSync(`${folder}/${file}`, sql);
}
