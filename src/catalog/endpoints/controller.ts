import { z } from 'zod';
import { endpoint } from '../definition.ts';
import { timestamp } from '../fields.ts';

const key = {
  fingerprint: z.string(),
  created_at: timestamp,
  previous_fingerprint: z.string().optional(),
  previous_until: timestamp.optional().describe('When agents stop accepting the previous key'),
};

export const controllerEndpoints = {
  controller: {
    key: endpoint({
      name: 'controller.key.get',
      summary: 'Show the fingerprint of the key that signs jobs',
      route: 'GET /api/controller/key',
      permission: 'agent:read',
      result: key,
      cli: { words: 'controller key fingerprint' },
    }),
    rotateKey: endpoint({
      name: 'controller.key.rotate',
      summary: 'Sign jobs with a new key, to which the agents move by themselves',
      route: 'POST /api/controller/key/rotate',
      permission: 'agent:write',
      result: key,
      cli: { words: 'controller key rotate' },
    }),
    joinString: endpoint({
      name: 'controller.join.get',
      summary: 'Show the string with which a host asks to join',
      route: 'GET /api/controller/join',
      permission: 'agent:read',
      result: {
        join: z.string().describe('For `osapi agent start --join`'),
        ca: z.string().optional().describe('For `controller.client.ca` on another machine'),
      },
      cli: { words: 'controller join-string' },
    }),
  },
};
