// Checks the manifests in a YAML file against the Kubernetes schemas, and prints them as one JSON list.
import { readFileSync } from 'node:fs';
import { parseAllDocuments } from 'yaml';

// The schemas allow fields that they do not know. So note each field that the validator reads: one that it never read is misspelt.
function watched(value, path, unread) {
  if (value === null || typeof value !== 'object') return value;
  const fields = Array.isArray(value) ? [] : {};
  for (const [name, field] of Object.entries(value)) {
    unread.add(`${path}/${name}`);
    fields[name] = watched(field, `${path}/${name}`, unread);
  }

  return new Proxy(fields, { get: (target, name) => (unread.delete(`${path}/${String(name)}`), target[name]) });
}

async function check(manifest) {
  const models = await import(`kubernetes-models/${manifest.apiVersion}/${manifest.kind}`);
  const unread = new Set();
  models[manifest.kind].prototype.validate.call(watched(manifest, '', unread));
  if (unread.size > 0) throw new Error(`unknown field ${[...unread][0]}`);
}

const manifests = parseAllDocuments(readFileSync(process.argv[2], 'utf8')).map(document => document.toJS());
for (const manifest of manifests) {
  await check(manifest).catch(error => {
    console.error(`${manifest.kind} ${manifest.metadata?.name}: ${error.message}`);
    process.exitCode = 1;
  });
}

console.log(JSON.stringify(manifests));
