import { type ReactNode, Suspense, useState } from 'react';
import { useLocation } from 'wouter';
import { WeirError } from '../api/client.ts';
import { SESSION, useApi } from '../api/queries.ts';
import { Confirmations } from '../ui/confirm.tsx';
import { Failure, Loading } from '../ui/states.tsx';
import { Toasts } from '../ui/toast.tsx';
import { Boundary } from './boundary.tsx';
import { Navigation } from './navigation.tsx';
import { Routes } from './routes.tsx';
import { SignIn } from './sign-in.tsx';

export function App(): ReactNode {
  const session = useApi(SESSION, { staleTime: Infinity, refetchOnWindowFocus: false, retryOnMount: false });
  const [path] = useLocation();
  const [isSignedOut, setSignedOut] = useState(false);
  // The query clears its error while it refetches, and the form must not lose what was typed.
  const isRefused = session.error instanceof WeirError && session.error.status === 401;
  if (isRefused !== isSignedOut && !session.isFetching) setSignedOut(isRefused);
  return (
    <>
      {isSignedOut && <SignIn />}
      {!isRefused && !session.data && session.error && <Failure error={session.error} retry={session.refetch} />}
      {/* Only covered when a session ends, so that unsaved work is still there after signing in. */}
      {session.data !== undefined && (
        <div className="shell">
          <a className="skip" href="#main">
            Skip to the content
          </a>
          <Navigation />
          <main id="main" tabIndex={-1}>
            <Boundary resetBy={path}>
              <Suspense fallback={<Loading />}>
                <Routes />
              </Suspense>
            </Boundary>
          </main>
        </div>
      )}
      <Confirmations />
      <Toasts />
    </>
  );
}
