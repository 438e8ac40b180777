import { useReactFlow, useViewportStore } from '@xyflow/react';
import { useEffect } from 'react';

/** Of the buttons that lie over the canvas. */
export const BAR_HEIGHT = 64;

export const FIT = { maxZoom: 1, padding: { x: '48px', y: `${BAR_HEIGHT}px` } } as const;

/** From further away the grid's dots cannot be seen, and are many to draw. */
export function useIsCloseUp(): boolean {
  return useViewportStore(({ transform: [, , zoom] }) => zoom >= 0.6);
}

/** Keeps what is in the middle of the canvas there when the window narrows, as it does when a tablet is turned. */
export function useSteadyMiddle(): void {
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
