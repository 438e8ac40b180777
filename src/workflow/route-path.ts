/** The URL path of a trigger's route, below the instance's address. An upload's file name follows its folder. */
export function pathOfRoute({ surface, path }: { surface: string; path: string }): string {
  return surface === 'uploads' ? `/api/v1/uploads/${path}/` : `/${surface}/${path}`;
}
