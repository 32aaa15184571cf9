import { ipText } from '../../formats/ethernet/ip';
import type { Diagnostics } from '../../sim/diagnostics';

/** A port of the firmware. Without `ip` it is at whatever address the firmware is known to have. */
export type Target = { readonly port: number; readonly ip?: number };

const FIRST_LOCAL_PORT = 0xc000;
const LOCAL_PORTS = 0x4000;

/** The port from which the network speaks for the host's client with this number. */
export function localPortOf(client: number): number {
  return FIRST_LOCAL_PORT + (client % LOCAL_PORTS);
}

/** Says why a forwarded port leads nowhere. */
export function reportUnreached(
  diagnostics: Diagnostics,
  protocol: 'TCP' | 'UDP',
  { port, ip }: Target,
  cause: 'no link' | 'silent' | 'refused',
): void {
  const why = (): string => {
    if (cause === 'no link') return 'the PHY has no link. Plug the cable in, and check its control register';
    if (ip === undefined) {
      return (
        'the firmware has sent nothing that shows its IP address. Put that before the port, as in ' +
        `192.168.0.100:${port}, or in the board file as "firmwareIp"`
      );
    }
    return cause === 'refused'
      ? `the firmware at ${ipText(ip)} does not listen on it`
      : `nothing answers at ${ipText(ip)}. Check the address, and that the firmware has started its network`;
  };
  const message = `${protocol} port ${port} cannot be forwarded: ${why()}.`;
  diagnostics.report('ethernet-not-forwarded', message, message);
}
