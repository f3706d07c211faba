import type { auditEndpoints } from '../../catalog/endpoints/audit.ts';
import { demandUnlimited } from '../access.ts';
import type { AuditLog } from '../audit-log.ts';
import type { Call, Handlers } from '../call.ts';
import { Refusal } from '../refusal.ts';

function logOf({ services, caller }: Call): AuditLog {
  demandUnlimited(caller, 'read the audit log');
  services.link.require();
  return services.audit;
}

export const auditHandlers: Handlers<typeof auditEndpoints> = {
  audit: {
    async list({ offset, limit, changes }, call) {
      const { total, items } = await logOf(call).page(offset, limit, changes);
      return { total_items: total, items };
    },
    async get({ id }, call) {
      const entry = await logOf(call).get(id.toLowerCase());
      if (!entry) throw new Refusal(404, `there is no audit entry ${id}`);
      return { entry };
    },
    export: async ({ changes }, call) => logOf(call).all(changes),
  },
};
