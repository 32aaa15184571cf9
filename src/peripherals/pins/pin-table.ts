/** A row a pin: its name, its place in each `PinPackage`, and its functions for PINSEL values 1 to 3. */
const TABLE = `
P0.0  94  U15 M10 66  46  RD1 TXD3 SDA1
P0.1  96  T14 N11 67  47  TD1 RXD3 SCL1
P0.2  202 C4  D5  141 98  TXD0
P0.3  204 D6  A3  142 99  RXD0
P0.4  168 B12 A11 116 81  I2SRX_CLK RD2 CAP2[0]
P0.5  166 C12 B11 115 80  I2SRX_WS TD2 CAP2[1]
P0.6  164 D13 D11 113 79  I2SRX_SDA SSEL1 MAT2[0]
P0.7  162 C13 B12 112 78  I2STX_CLK SCK1 MAT2[1]
P0.8  160 A15 C12 111 77  I2STX_WS MISO1 MAT2[2]
P0.9  158 C14 A13 109 76  I2STX_SDA MOSI1 MAT2[3]
P0.10 98  T15 L10 69  48  TXD2 SDA2 MAT3[0]
P0.11 100 R14 P12 70  49  RXD2 SCL2 MAT3[1]
P0.12 41  R1  J4  29  -   USB_PPWR2 MISO1 AD0[6]
P0.13 45  R2  J5  32  -   USB_UP_LED2 MOSI1 AD0[7]
P0.14 69  T7  M5  48  -   USB_HSTEN2 USB_CONNECT2 SSEL1
P0.15 128 J16 H13 89  62  TXD1 SCK0 SCK
P0.16 130 J14 H14 90  63  RXD1 SSEL0 SSEL
P0.17 126 K17 J12 87  61  CTS1 MISO0 MISO
P0.18 124 K15 J13 86  60  DCD1 MOSI0 MOSI
P0.19 122 L17 J10 85  59  DSR1 MCICLK SDA1
P0.20 120 M17 K14 83  58  DTR1 MCICMD SCL1
P0.21 118 M16 K11 82  57  RI1 MCIPWR RD1
P0.22 116 N17 L14 80  56  RTS1 MCIDAT0 TD1
P0.23 18  H1  F5  13  9   AD0[0] I2SRX_CLK CAP3[0]
P0.24 16  G2  E1  11  8   AD0[1] I2SRX_WS CAP3[1]
P0.25 14  F1  E4  10  7   AD0[2] I2SRX_SDA TXD3
P0.26 12  E1  D1  8   6   AD0[3] AOUT RXD3
P0.27 50  T1  L3  35  25  SDA0
P0.28 48  R3  M1  34  24  SCL0
P0.29 61  U4  K5  42  29  USB_D+1
P0.30 62  R6  N4  43  30  USB_D-1
P0.31 51  T2  N1  36  -   USB_D+2
P1.0  196 A3  B5  136 95  ENET_TXD0
P1.1  194 B5  A5  135 94  ENET_TXD1
P1.2  185 D9  B7  -   -   ENET_TXD2 MCICLK PWM0[1]
P1.3  177 A10 A9  -   -   ENET_TXD3 MCICMD PWM0[2]
P1.4  192 A5  C6  133 93  ENET_TX_EN
P1.5  156 A17 B13 -   -   ENET_TX_ER MCIPWR PWM0[3]
P1.6  171 B11 B10 -   -   ENET_TX_CLK MCIDAT0 PWM0[4]
P1.7  153 D14 C13 -   -   ENET_COL MCIDAT1 PWM0[5]
P1.8  190 C7  B6  132 92  ENET_CRS_DV/ENET_CRS
P1.9  188 A6  D7  131 91  ENET_RXD0
P1.10 186 C8  A7  129 90  ENET_RXD1
P1.11 163 A14 A12 -   -   ENET_RXD2 MCIDAT2 PWM0[6]
P1.12 157 A16 A14 -   -   ENET_RXD3 MCIDAT3 PCAP0[0]
P1.13 147 D16 D14 -   -   ENET_RX_DV
P1.14 184 A7  D8  128 89  ENET_RX_ER
P1.15 182 A8  A8  126 88  ENET_REF_CLK/ENET_RX_CLK
P1.16 180 D10 B8  125 87  ENET_MDC
P1.17 178 A9  C9  123 86  ENET_MDIO
P1.18 66  P7  L5  46  32  USB_UP_LED1 PWM1[1] CAP1[0]
P1.19 68  U6  P5  47  33  USB_TX_E1 USB_PPWR1 CAP1[1]
P1.20 70  U7  K6  49  34  USB_TX_DP1 PWM1[2] SCK0
P1.21 72  R8  N6  50  35  USB_TX_DM1 PWM1[3] SSEL0
P1.22 74  U8  M6  51  36  USB_RCV1 USB_PWRD1 MAT1[0]
P1.23 76  P9  N7  53  37  USB_RX_DP1 PWM1[4] MISO0
P1.24 78  T9  P7  54  38  USB_RX_DM1 PWM1[5] MOSI0
P1.25 80  T10 L7  56  39  USB_LS1 USB_HSTEN1 MAT1[1]
P1.26 82  R10 P8  57  40  USB_SSPND1 PWM1[6] CAP0[0]
P1.27 88  T12 M9  61  43  USB_INT1 USB_OVRCR1 CAP0[1]
P1.28 90  T13 P10 63  44  USB_SCL1 PCAP1[0] MAT0[0]
P1.29 92  U14 N10 64  45  USB_SDA1 PCAP1[1] MAT0[1]
P1.30 42  P2  K3  30  21  USB_PWRD2 VBUS AD0[4]
P1.31 40  P1  K2  28  20  USB_OVRCR2 SCK1 AD0[5]
P2.0  154 B17 D12 107 75  PWM1[1] TXD1 TRACECLK
P2.1  152 E14 C14 106 74  PWM1[2] RXD1 PIPESTAT0
P2.2  150 D15 E11 105 73  PWM1[3] CTS1 PIPESTAT1
P2.3  144 E16 E13 100 70  PWM1[4] DCD1 PIPESTAT2
P2.4  142 D17 E14 99  69  PWM1[5] DSR1 TRACESYNC
P2.5  140 F16 F12 97  68  PWM1[6] DTR1 TRACEPKT0
P2.6  138 E17 F13 96  67  PCAP1[0] RI1 TRACEPKT1
P2.7  136 G16 G11 95  66  RD2 RTS1 TRACEPKT2
P2.8  134 H15 G14 93  65  TD2 TXD2 TRACEPKT3
P2.9  132 H16 H11 92  64  USB_CONNECT1 RXD2 EXTIN0
P2.10 110 N15 M13 76  53  EINT0
P2.11 108 T17 M12 75  52  EINT1 MCIDAT1 I2STX_CLK
P2.12 106 N14 N14 73  51  EINT2 MCIDAT2 I2STX_WS
P2.13 102 T16 M11 71  50  EINT3 MCIDAT3 I2STX_SDA
P2.14 91  R12 -   -   -   CS2 CAP2[0] SDA1
P2.15 99  P13 -   -   -   CS3 CAP2[1] SCL1
P2.16 87  R11 P9  -   -   CAS
P2.17 95  R13 P11 -   -   RAS
P2.18 59  U3  P3  -   -   CLKOUT0
P2.19 67  R7  N5  -   -   CLKOUT1
P2.20 73  T8  P6  -   -   DYCS0
P2.21 81  U11 N9  -   -   DYCS1
P2.22 85  U12 -   -   -   DYCS2 CAP3[0] SCK0
P2.23 64  U5  -   -   -   DYCS3 CAP3[1] SSEL0
P2.24 53  P5  P1  -   -   CKEOUT0
P2.25 54  R4  P2  -   -   CKEOUT1
P2.26 57  T4  -   -   -   CKEOUT2 MAT3[0] MISO0
P2.27 47  P3  -   -   -   CKEOUT3 MAT3[1] MOSI0
P2.28 49  P4  M2  -   -   DQMOUT0
P2.29 43  N3  L1  -   -   DQMOUT1
P2.30 31  L4  -   -   -   DQMOUT2 MAT3[2] SDA2
P2.31 39  N2  -   -   -   DQMOUT3 MAT3[3] SCL2
P3.0  197 B4  D6  137 -   D0
P3.1  201 B3  E6  140 -   D1
P3.2  207 B1  A2  144 -   D2
P3.3  3   E4  G5  2   -   D3
P3.4  13  F2  D3  9   -   D4
P3.5  17  G1  E3  12  -   D5
P3.6  23  J1  F4  16  -   D6
P3.7  27  L1  G3  19  -   D7
P3.8  191 D8  A6  -   -   D8
P3.9  199 C5  A4  -   -   D9
P3.10 205 B2  B3  -   -   D10
P3.11 208 D5  B2  -   -   D11
P3.12 1   D4  A1  -   -   D12
P3.13 7   C1  C1  -   -   D13
P3.14 21  H2  F1  -   -   D14
P3.15 28  M1  G4  -   -   D15
P3.16 137 F17 -   -   -   D16 PWM0[1] TXD1
P3.17 143 F15 -   -   -   D17 PWM0[2] RXD1
P3.18 151 C15 -   -   -   D18 PWM0[3] CTS1
P3.19 161 B14 -   -   -   D19 PWM0[4] DCD1
P3.20 167 A13 -   -   -   D20 PWM0[5] DSR1
P3.21 175 C10 -   -   -   D21 PWM0[6] DTR1
P3.22 195 C6  -   -   -   D22 PCAP0[0] RI1
P3.23 65  T6  M4  45  -   D23 CAP0[0] PCAP1[0]
P3.24 58  R5  N3  40  -   D24 CAP0[1] PWM1[1]
P3.25 56  U2  M3  39  27  D25 MAT0[0] PWM1[2]
P3.26 55  T3  K7  38  26  D26 MAT0[1] PWM1[3]
P3.27 203 A1  -   -   -   D27 CAP1[0] PWM1[4]
P3.28 5   D2  -   -   -   D28 CAP1[1] PWM1[5]
P3.29 11  F3  -   -   -   D29 MAT1[0] PWM1[6]
P3.30 19  H3  -   -   -   D30 MAT1[1] RTS1
P3.31 25  J3  -   -   -   D31 MAT1[2]
P4.0  75  U9  L6  52  -   A0
P4.1  79  U10 M7  55  -   A1
P4.2  83  T11 M8  58  -   A2
P4.3  97  U16 K9  68  -   A3
P4.4  103 R15 P13 72  -   A4
P4.5  107 R16 H10 74  -   A5
P4.6  113 M14 K10 78  -   A6
P4.7  121 L16 K12 84  -   A7
P4.8  127 J17 J11 88  -   A8
P4.9  131 H17 H12 91  -   A9
P4.10 135 G17 G12 94  -   A10
P4.11 145 F14 F11 101 -   A11
P4.12 149 C16 F10 104 -   A12
P4.13 155 B16 B14 108 -   A13
P4.14 159 B15 E8  110 -   A14
P4.15 173 A11 C10 120 -   A15
P4.16 101 U17 N12 -   -   A16
P4.17 104 P14 N13 -   -   A17
P4.18 105 P15 P14 -   -   A18
P4.19 111 P16 M14 -   -   A19
P4.20 109 R17 -   -   -   A20 SDA2 SCK1
P4.21 115 M15 -   -   -   A21 SCL2 SSEL1
P4.22 123 K14 -   -   -   A22 TXD2 MISO1
P4.23 129 J15 -   -   -   A23 RXD2 MOSI1
P4.24 183 B8  C8  127 -   OE
P4.25 179 B9  D9  124 -   WE
P4.26 119 L15 K13 -   -   BLS0
P4.27 139 G15 F14 -   -   BLS1
P4.28 170 C11 D10 118 82  BLS2 MAT2[0] TXD3
P4.29 176 B10 B9  122 85  BLS3 MAT2[1] RXD3
P4.30 187 B7  C7  130 -   CS0
P4.31 193 A4  E7  134 -   CS1
`;

export type PinPackage = 'lqfp208' | 'tfbga208' | 'tfbga180' | 'lqfp144' | 'lqfp100';

export interface PinFacts {
  readonly name: string;
  readonly port: number;
  readonly bit: number;
  /** The pin number or ball; undefined where the package leaves the pin out. */
  readonly positions: Readonly<Record<PinPackage, string | undefined>>;
  /** By PINSEL value; undefined is reserved. */
  readonly functions: readonly (string | undefined)[];
}

/** All 160 port pins, from P0.0 to P4.31. */
export const PINS: readonly PinFacts[] = TABLE.trim()
  .split('\n')
  .map((row, index) => {
    const [name, ...cells] = row.split(/ +/);
    const [lqfp208, tfbga208, tfbga180, lqfp144, lqfp100, first, second, third] = cells.map((cell) =>
      cell === '-' ? undefined : cell,
    );
    return {
      name,
      port: index >> 5,
      bit: index & 31,
      positions: { lqfp208, tfbga208, tfbga180, lqfp144, lqfp100 },
      functions: ['GPIO', first, second, third],
    };
  });

/** The I2C0 pads can only pull low, whatever their function. */
export const OPEN_DRAIN_PINS = ['P0.27', 'P0.28'];

/** The I2C0 and USB pads have no pull resistors, and so no PINMODE bits. */
export const PINS_WITHOUT_PULL = [...OPEN_DRAIN_PINS, 'P0.29', 'P0.30', 'P0.31'];

/** The names of the pins that a package brings out. */
export function pinsOfPackage(pinPackage: PinPackage): ReadonlySet<string> {
  return new Set(PINS.filter((pin) => pin.positions[pinPackage] !== undefined).map((pin) => pin.name));
}
