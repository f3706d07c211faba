// Plans to trust a CA on every host. Pass the path of its PEM file.
import { openAsBlob } from 'node:fs';
import { client, showPlan } from './setup.ts';

const [path = 'ca.pem'] = process.argv.slice(2);
await client.file.upload({ name: 'example-ca.pem', file: await openAsBlob(path) });
showPlan(await client.certificate.create('_all', { name: 'example', object: 'example-ca.pem' }, { dry_run: true }));
