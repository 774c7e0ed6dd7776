// What the manual's samples import as '#db'.
import { openPrisma } from './open.mjs';

export const db = await openPrisma();
