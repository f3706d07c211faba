// Property tests draw the same cases on every run. SEED=n explores others.
import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_101) });
