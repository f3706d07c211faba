// Runs inside a test network. It is handed servers that listen outside, and joins their connections to ports inside.
import { connect } from 'node:net';

process.on('message', ({ port, address }, server) => {
  server.on('connection', (outside) => {
    outside.allowHalfOpen = true;
    outside.setNoDelay(true);
    const inside = connect({ port, host: address, allowHalfOpen: true, noDelay: true });
    outside.pipe(inside).pipe(outside);
    outside.on('error', () => inside.destroy());
    inside.on('error', () => outside.destroy());
  });
  process.send('listening');
});
