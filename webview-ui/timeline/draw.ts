import type { FrameBox, Lane, Stretch } from '../../src/protocol/timeline';
import type { Scale } from './time';

/** Where a lane is drawn. Its colours come from the canvas's style. */
export interface Sheet {
  readonly pen: CanvasRenderingContext2D;
  readonly scale: Scale;
  readonly height: number;
  /** Nothing is known after this time. */
  readonly end: number;
  readonly colours: { readonly trace: string; readonly text: string; readonly back: string; readonly bad: string };
}

const MARGIN = 5;
/** A variable with more values than this in view is plotted, instead of written out. */
const MOST_WRITTEN = 1 / 28;

/** The middle of a pixel, where a thin line is sharp. */
const sharp = (position: number): number => Math.floor(position) + 0.5;

function shade({ pen }: Sheet, alpha: number, paint: () => void): void {
  pen.globalAlpha = alpha;
  paint();
  pen.globalAlpha = 1;
}

/** Calls `each` with a stretch's left and right edge, and the place up to which its last value holds. */
function walk(
  { scale, end }: Sheet,
  trace: readonly Stretch[],
  each: (stretch: Stretch, left: number, right: number, until: number) => void,
): void {
  trace.forEach((stretch, n) => {
    const [left, right, until] = [stretch[0], stretch[1], trace[n + 1]?.[0] ?? end].map((time) => sharp(scale.x(time)));
    each(stretch, left, right, until);
  });
}

function drawSteps(sheet: Sheet, trace: readonly Stretch[], lowest: number, highest: number, fill: number): void {
  const { pen, height } = sheet;
  const y = (value: number): number =>
    sharp(height - MARGIN - 1 - ((value - lowest) / (highest - lowest)) * (height - 2 * MARGIN - 1));
  let level: number | undefined;
  pen.beginPath();
  walk(sheet, trace, ([, , low, high, last], left, right, until) => {
    if (level !== undefined) pen.lineTo(left, y(level));
    if (low < high) {
      shade(sheet, 0.55, () => pen.fillRect(left, y(high), right - left, y(low) - y(high)));
      pen.lineTo(left, y(low));
      pen.rect(left, y(high), right - left, y(low) - y(high));
      pen.moveTo(right, y(last));
    }
    pen.lineTo(right, y(last));
    pen.lineTo(until, y(last));
    shade(sheet, fill, () => pen.fillRect(right, y(last), until - right, y(lowest) - y(last)));
    level = last;
  });
  pen.stroke();
}

/** A box with pointed ends, and the first of `texts` that fits into what shows of it. */
function drawBox(sheet: Sheet, left: number, right: number, texts: readonly string[]): void {
  const { pen, height, scale, colours } = sheet;
  const [top, bottom] = [sharp(MARGIN - 2), sharp(height - MARGIN + 1)];
  const point = Math.min(3, (right - left) / 4);
  pen.beginPath();
  pen.moveTo(left, height / 2);
  pen.lineTo(left + point, top);
  pen.lineTo(right - point, top);
  pen.lineTo(right, height / 2);
  pen.lineTo(right - point, bottom);
  pen.lineTo(left + point, bottom);
  pen.closePath();
  shade(sheet, 0.18, () => pen.fill());
  pen.stroke();
  const [from, to] = [Math.max(left, 0), Math.min(right, scale.width)];
  const text = to - from < 8 ? undefined : texts.find((each) => pen.measureText(each).width <= to - from - 3);
  if (text === undefined) return;
  pen.save();
  pen.fillStyle = colours.text;
  pen.fillText(text, (from + to) / 2, height / 2 + 1);
  pen.restore();
}

function drawFrames(sheet: Sheet, frames: readonly FrameBox[]): void {
  const { pen, scale, colours } = sheet;
  for (const { from, to, texts, faulty } of frames) {
    pen.strokeStyle = pen.fillStyle = faulty ? colours.bad : colours.trace;
    drawBox(sheet, sharp(scale.x(from)), sharp(scale.x(to)), texts);
  }
}

/** A frame that takes no time is a bar, with as much of its text after it as there is room for. */
function drawTraffic(sheet: Sheet, frames: readonly FrameBox[]): void {
  const { pen, scale, height, colours } = sheet;
  pen.textAlign = 'left';
  frames.forEach(({ from, to, texts: [text = ''] }, n) => {
    const [left, right] = [from, to].map((time) => Math.floor(scale.x(time)));
    pen.fillStyle = colours.trace;
    pen.fillRect(left - 1, MARGIN, right - left + 3, height - 2 * MARGIN);
    const room = (n + 1 < frames.length ? scale.x(frames[n + 1].from) : scale.width) - right - 10;
    const fitting = Math.floor(room / pen.measureText('0').width);
    pen.fillStyle = colours.text;
    if (text.length <= fitting) pen.fillText(text, right + 6, height / 2 + 1);
    else if (fitting > 3) pen.fillText(`${text.slice(0, fitting - 1)}…`, right + 6, height / 2 + 1);
  });
}

function drawInterrupt(sheet: Sheet, { trace, service = [] }: Lane): void {
  const { pen, height, colours } = sheet;
  const bar = (from: number, to: number): void =>
    pen.fillRect(from - 0.5, height / 2, to - from + 1, height / 2 - MARGIN);
  drawSteps(sheet, trace, 0, 1, 0.12);
  pen.fillStyle = colours.text;
  shade(sheet, 0.75, () =>
    walk(sheet, service, ([, , , high, last], left, right, until) => high > 0 && bar(left, last > 0 ? until : right)),
  );
}

const numberText = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));

function drawPlot(sheet: Sheet, { trace, kind }: Lane): void {
  const { pen, height, colours } = sheet;
  const lowest = kind === 'analogue' ? 0 : Math.min(...trace.map(([, , low]) => low));
  const highest = kind === 'analogue' ? 3.3 : Math.max(...trace.map(([, , , high]) => high));
  drawSteps(sheet, trace, lowest, highest > lowest ? highest : lowest + 1, 0.12);
  const unit = kind === 'analogue' ? ' V' : '';
  pen.textAlign = 'left';
  const label = (value: number, y: number): void => {
    const text = numberText(value) + unit;
    pen.fillStyle = colours.back;
    shade(sheet, 0.8, () => pen.fillRect(0, y - 7, pen.measureText(text).width + 7, 13));
    pen.fillStyle = colours.text;
    shade(sheet, 0.75, () => pen.fillText(text, 4, y));
  };
  label(highest, MARGIN + 4);
  label(lowest, height - MARGIN - 4);
}

function drawVariable(sheet: Sheet, lane: Lane): void {
  const { trace, names = {} } = lane;
  const few = trace.length <= MOST_WRITTEN * sheet.scale.width && trace.every(([, , low, high]) => low === high);
  if (!few) return drawPlot(sheet, lane);
  const inset = (sheet.height - 26) / 2;
  sheet.pen.translate(0, inset);
  walk(sheet, trace, ([, , , , last], left, _, until) =>
    drawBox({ ...sheet, height: 26 }, left, until, [names[last] ?? numberText(last), numberText(last)]),
  );
}

export function drawLane(sheet: Sheet, lane: Lane): void {
  const { pen, colours } = sheet;
  pen.strokeStyle = pen.fillStyle = colours.trace;
  pen.textAlign = 'center';
  pen.textBaseline = 'middle';
  if (lane.frames) (lane.kind === 'traffic' ? drawTraffic : drawFrames)(sheet, lane.frames);
  else if (lane.kind === 'pin') drawSteps(sheet, lane.trace, 0, 1, 0.15);
  else if (lane.kind === 'interrupt') drawInterrupt(sheet, lane);
  else if (lane.kind === 'analogue') drawPlot(sheet, lane);
  else drawVariable(sheet, lane);
}
