/** The folders of `examples/`, in the order in which they are offered. */
export const EXAMPLES = [
  { name: 'lcd-demo', summary: 'Waves on an LCD, timer interrupts and a serial prompt, in C' },
  { name: 'blinky', summary: 'A blinking LED and a button, in one file of assembly' },
  { name: 'touch-paint', summary: 'Finger painting on an LCD with a touch screen, in C' },
  { name: 'web-server', summary: 'A web page that switches an LED, from the Ethernet driver up, in C' },
];
