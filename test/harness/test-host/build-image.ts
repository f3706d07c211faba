// Builds the test host image ahead of the tests, whose time limits do not allow for it.
import { ensureImage } from './image.ts';

console.log(`Test host image: ${await ensureImage()}`);
