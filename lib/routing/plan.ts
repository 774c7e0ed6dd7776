import type { View } from '../contract/level.js';
import { hasAsyncContext } from '../lending/scopes/context.js';
import type { Method } from '../objects/prototypes.js';
import type { Key } from '../objects/values.js';
import { factsOf } from '../source/functions.js';
import { cannotFindView, looksForListedView, onlySearches } from './listed-view.js';
import { type LoanPlan, closedKeys, loanOnOriginal, loanOnView } from './loan-plans.js';
import { ROUTES, type Route } from './routes.js';
import { lookupIn, mayUse } from './uses.js';
import { routeFor } from './view-route.js';

// Step 3 of routing: the whole answer for one call. calls/ carries a plan out, and decides nothing.

/** Where one call runs, and what is lent for it. */
export interface CallPlan {
  readonly route: Route | undefined;
  readonly runsOn: 'view' | 'original';
  /** Undefined where the call needs no loan. */
  readonly loan: LoanPlan | undefined;
  /** Whether code that outlives the call, such as a returned closure, could use an override. */
  readonly hasOverrides: boolean;
}

const NO_KEYS: readonly Key[] = [];

/** Plans a call through a view. `known` is the route, where the caller knows that it is the same for every view. */
export function planCall(view: View, method: Method, known?: Route): CallPlan {
  const { lend } = view.settings;
  const route = lend === 'exclusive' && known !== undefined ? ROUTES.exclusive : (known ?? routeFor(view, method));
  const needsNoLoan = route === undefined || route === ROUTES.exclusive || lend === 'never';
  const keys = needsNoLoan ? NO_KEYS : view.lentKeys(method);
  const runsOn = route !== undefined && runsOnOriginal(view, method, route, keys) ? 'original' : 'view';
  if (route === undefined || keys.length === 0) return { route, runsOn, loan: undefined, hasOverrides: false };
  const loan =
    runsOn === 'original' ? loanOnOriginal(view, method, route, keys) : loanOnView(view, method, route, keys);
  return { route, runsOn, loan, hasOverrides: true };
}

/** A method that is only better off on the original runs there unless it could then miss an override. */
function runsOnOriginal(view: View, method: Method, route: Route, keys: readonly Key[]): boolean {
  const { where } = route;
  const isListed = route !== ROUTES.exclusive && route !== ROUTES.deep && looksForListedView(view, method);
  if (isListed && (where !== 'original' || onlySearches(route, method))) return false;
  // `this.parent.changed(this)` may look for nothing, so only a search that is seen is refused.
  if (isListed && factsOf(method.fn).thisUse.isCompared) throw cannotFindView(view, method);
  if (where !== 'original if lendable') return where === 'original';
  const { execution, thisUse } = factsOf(method.fn);
  const lookup = lookupIn(view);
  if (view.settings.lend === 'never') return !execution.callsOthers && !mayUse(method, view.lentKeys(method), lookup);
  const cannotBeLent = thisUse.isFrozen || (execution.isAsync && !hasAsyncContext());
  return !mayUse(method, cannotBeLent ? keys : closedKeys(view.original, keys), lookup);
}
