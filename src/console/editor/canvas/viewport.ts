import { useReactFlow, useViewportStore } from '@xyflow/react';
import { useEffect } from 'react';

/** The height of the buttons that overlay the canvas. */
export const BAR_HEIGHT = 64;

export const FIT = { maxZoom: 1, padding: { x: '48px', y: `${BAR_HEIGHT}px` } } as const;

/** Zoomed further out, the grid's dots are invisible and costly to draw. */
export function useIsZoomedIn(): boolean {
  return useViewportStore(({ transform: [, , zoom] }) => zoom >= 0.6);
}

/** Keeps the canvas centred on the same point when the window narrows, as when a tablet is rotated. */
export function useStableCentre(): void {
  const { getViewport, setViewport } = useReactFlow();
  useEffect(() => {
    let width = innerWidth;
    const follow = (): void => {
      const viewport = getViewport();
      void setViewport({ ...viewport, x: viewport.x + (innerWidth - width) / 2 });
      width = innerWidth;
    };
    addEventListener('resize', follow);
    return () => removeEventListener('resize', follow);
  }, [getViewport, setViewport]);
}
