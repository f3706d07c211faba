import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{src,test,ui}/**/*.test.{ts,tsx}'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 3,
    globalSetup: ['test/harness/global-setup.ts'],
    setupFiles: ['test/harness/seed.ts'],
    // `npm run coverage` adds what ran in other processes to this.
    coverage: { include: ['src/**/*.ts'], reporter: ['json'], reportOnFailure: true },
  },
});
