import { z } from 'zod';
import { cronSchedule } from './values.js';

export const filesSchema = z.strictObject({ folder: z.string().min(1).optional() });

export const verifySchema = z.strictObject({ schedule: cronSchedule.optional() });
