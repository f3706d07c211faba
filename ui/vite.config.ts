import { join } from 'node:path';
import tailwind from '@tailwindcss/vite';
import react from '@vitejs/plugin-react';
import { defineConfig, type Plugin } from 'vite';
import { MANIFEST_MODULE, manifestSource } from '../scripts/manifest-plugin.ts';

const root = import.meta.dirname;
const { OSAPI_API_URL = 'http://127.0.0.1:8080', OSAPI_BEARER_TOKEN = '' } = process.env;

const manifest: Plugin = { name: 'manifest', load: { filter: { id: MANIFEST_MODULE }, handler: manifestSource } };

export default defineConfig(({ command }) => ({
  root,
  plugins: [manifest, react(), tailwind()],
  resolve: { tsconfigPaths: true },
  // Only the development server ever sees the token.
  define: { 'import.meta.env.OSAPI_BEARER_TOKEN': JSON.stringify(command === 'serve' ? OSAPI_BEARER_TOKEN : '') },
  server: { proxy: { '/api/': { target: OSAPI_API_URL, changeOrigin: true } } },
  build: {
    outDir: join(root, '../dist/ui'),
    emptyOutDir: true,
    // The content security policy allows no data: addresses.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: [join(root, 'index.html'), join(root, 'reference.html')] },
  },
}));
