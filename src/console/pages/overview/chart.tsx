import { type ReactNode, useEffect, useRef, useState, useSyncExternalStore } from 'react';
import Plot from 'uplot';
import { formatDuration, formatNumber, formatTime } from '../../ui/format.ts';

const HEIGHT = 150;
const FONT = '11px Inter, sans-serif';
const FORMATS = { count: formatNumber, duration: formatDuration };
const COUNT_TICKS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();
const DURATION_TICKS = [
  ...COUNT_TICKS.filter((ms) => ms <= 20_000),
  ...[1, 2, 5, 10, 20, 60, 120, 240, 720].map((minutes) => minutes * 60_000),
  ...COUNT_TICKS.map((days) => days * 86_400_000),
];

export interface Line {
  title: string;
  /** The name of a colour token. */
  colour: string;
  values: (number | null)[];
  /** The figure that is shown while the pointer is not over the chart. */
  overall: number | null;
}

interface Props {
  title: string;
  times: string[];
  lines: Line[];
  /** Counts are drawn as bars, and durations as lines. */
  unit: 'count' | 'duration';
}

export function Chart({ title, times, lines, unit }: Props): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<Plot>();
  const [pointed, setPointed] = useState<number | null>();
  const theme = useSyncExternalStore(watchTheme, () => getComputedStyle(document.body).color);
  const colours = lines.map(({ colour }) => colour).join();
  useEffect(() => {
    const element = holder.current;
    if (!element || !theme) return;
    const made = new Plot(optionsOf(element, colours.split(','), unit, setPointed), [], element);
    const observer = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height: HEIGHT }));
    observer.observe(element);
    setPlot(made);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [colours, unit, theme]);
  useEffect(
    () => plot?.setData([times.map((time) => Date.parse(time) / 1000), ...lines.map(({ values }) => values)]),
    [plot, times, lines],
  );
  const time = times[pointed ?? -1];
  return (
    <section className="chart card" aria-label={title}>
      <div className="row spread">
        <h2>{title}</h2>
        <span className="hint numeric">{time && formatTime(time)}</span>
      </div>
      <dl>
        {lines.map((line) => {
          const value = time ? line.values[pointed ?? 0] : line.overall;
          return (
            <div key={line.title}>
              <dt style={{ borderColor: `var(--${line.colour})` }}>{line.title}</dt>
              <dd className="numeric">{typeof value === 'number' ? FORMATS[unit](value) : '–'}</dd>
            </div>
          );
        })}
      </dl>
      <div ref={holder} style={{ height: HEIGHT }} role="img" aria-label={`${title} over time`} />
    </section>
  );
}

function optionsOf(
  element: HTMLElement,
  colours: string[],
  unit: Props['unit'],
  onPoint: (index?: number | null) => void,
): Plot.Options {
  const bars = unit === 'count';
  // A canvas cannot read CSS variables, so they are resolved on the element.
  const resolve = (token: string): string => {
    element.style.color = `var(--${token})`;
    return getComputedStyle(element).color;
  };
  const axis = { stroke: resolve('muted'), font: FONT, ticks: { show: false } };
  const [day, clock] = ['{MMM} {D}', '{HH}:{mm}'];
  return {
    width: element.clientWidth,
    height: HEIGHT,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: { show: false }, sync: { key: 'overview' } },
    scales: { y: { range: (_, __, most) => [0, Math.max(most * 1.1, 4)] } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx)] },
    axes: [
      {
        ...axis,
        size: 24,
        space: 70,
        grid: { show: false },
        values: [
          [86_400, day],
          [0, clock],
        ],
      },
      {
        ...axis,
        size: 54,
        space: 30,
        incrs: bars ? COUNT_TICKS : DURATION_TICKS,
        grid: { stroke: resolve('line'), width: 1 },
        values: (_, ticks) => ticks.map(FORMATS[unit]),
      },
    ],
    series: [
      {},
      ...colours
        .map(resolve)
        .map((colour, index) =>
          bars && index === 0
            ? { fill: colour, width: 0, points: { show: false }, paths: Plot.paths.bars?.({ size: [0.7] }) }
            : { stroke: colour, width: 1.5, points: { show: !bars, size: 3, fill: colour } },
        ),
    ],
  };
}

function watchTheme(changed: () => void): () => void {
  const observer = new MutationObserver(changed);
  const system = matchMedia('(prefers-color-scheme: dark)');
  observer.observe(document.documentElement, { attributeFilter: ['data-theme'] });
  system.addEventListener('change', changed);
  return () => {
    observer.disconnect();
    system.removeEventListener('change', changed);
  };
}
