const FORMAT_VERSION = 0x41;
const VENDOR = 'aeabi\0';
const WHOLE_FILE = 1;
const TAG_PROFILE = 7;
const TAG_USES_ARM_STATE = 8;
/** The two names of the CPU are strings. Every other tag up to the two that matter here has one byte. */
const STRING_TAGS = [4, 5, 67];
const MICROCONTROLLER = 'M'.charCodeAt(0);

/** Whether an `.ARM.attributes` section says that the program is for a Cortex-M, with no code for ARM state. */
export function isForCortexM(section: Uint8Array): boolean {
  const vendorEnd = 5 + VENDOR.length;
  const vendor = String.fromCharCode(...section.subarray(5, vendorEnd));
  if (section[0] !== FORMAT_VERSION || vendor !== VENDOR || section[vendorEnd] !== WHOLE_FILE) return false;
  const values = new Map<number, number>();
  // Tags are written in rising order, but for the version of the ABI, which comes first.
  for (let at = vendorEnd + 5; at < section.length;) {
    const tag = section[at];
    if (STRING_TAGS.includes(tag)) at = section.indexOf(0, at) + 1 || section.length;
    else if (tag > TAG_USES_ARM_STATE) break;
    else {
      values.set(tag, section[at + 1]);
      at += 2;
    }
  }
  return values.get(TAG_PROFILE) === MICROCONTROLLER && !values.get(TAG_USES_ARM_STATE);
}
