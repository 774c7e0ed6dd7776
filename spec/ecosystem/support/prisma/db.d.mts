import type { PrismaClient } from '@prisma/client';

export const db: PrismaClient;
