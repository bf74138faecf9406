import { headOf, itemsOf, type Form, type ListForm } from '../../lisp/form.js';
import type { DefinedName, EventType } from '../../plugin/api/events.js';
import { callHook, type LoadedPlugin } from '../../plugin/hooks.js';
import { isProblemError, type Diagnostic, type Problem } from '../../diagnostics/diagnostic.js';
import { shapeProblem } from './shape.js';

/** An event type and the plugin that registered it. */
export interface Registration {
  readonly type: EventType;
  readonly owner: LoadedPlugin;
}

/** Event types by name. If two plugins register one name, the later one wins. */
export type Registry = ReadonlyMap<string, Registration>;

export function register(plugins: readonly LoadedPlugin[]): Registry {
  return new Map(
    plugins.flatMap((owner) =>
      (owner.plugin.eventTypes ?? []).map((type) => [type.name.toUpperCase(), { type, owner }] as const),
    ),
  );
}

/** A form in event position. */
export interface OutlineEvent {
  readonly form: Form;
  /** The package in which it is read. */
  readonly package: string;
  readonly parent: OutlineEvent | undefined;
  readonly registration: Registration | undefined;
  readonly misshapen: Problem | undefined;
  readonly isContainer: boolean;
  readonly defines: readonly DefinedName[];
  /** Kinds of name that it may define besides. */
  readonly mayDefine: readonly string[];
}

/** A file's events, containers before what they hold. */
export interface Outline {
  /** The package at its end. */
  readonly package: string;
  readonly events: readonly OutlineEvent[];
  /** What event types' hooks threw. */
  readonly failures: readonly Diagnostic[];
}

export function outlineOf(forms: readonly Form[], registry: Registry): Outline {
  const events: OutlineEvent[] = [];
  const failures: Diagnostic[] = [];
  let current = 'ACL2';
  const pending: [Form, OutlineEvent | undefined][] = forms.toReversed().map((form) => [form, undefined]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [form, parent] = next;
    const registration = registry.get(headOf(form) ?? '');
    let misshapen: Problem | undefined;
    let expansion: Expansion | undefined;
    if (registration && form.kind === 'list') {
      misshapen = registration.type.shape && shapeProblem(form, registration.type.shape);
      try {
        if (!misshapen) expansion = expand(form, registration);
      } catch (error) {
        if (!isProblemError(error)) throw error;
        failures.push(...error.diagnostics);
      }
    }
    const event: OutlineEvent = {
      form,
      package: current,
      parent,
      registration,
      misshapen,
      isContainer: expansion?.inner !== undefined,
      defines: expansion?.defines ?? [],
      mayDefine: expansion ? (registration?.type.mayDefine ?? []) : ['*'],
    };
    events.push(event);
    current = packageNamedBy(form) ?? current;
    for (const inner of expansion?.inner?.toReversed() ?? []) pending.push([inner, event]);
  }
  return { package: current, events, failures };
}

interface Expansion {
  readonly defines: readonly DefinedName[];
  readonly inner: readonly Form[] | undefined;
}

function expand(form: ListForm, { type, owner }: Registration): Expansion {
  return callHook(owner, `event type ${type.name}`, form.source.path, () => {
    const inner = type.contains && [...type.contains(form)];
    // A form that held itself would be opened for ever.
    if (inner?.some(({ start, end }) => !(start > form.start && end <= form.end))) {
      throw new Error('contains must return forms from inside the event');
    }
    const defines = [...(type.defines?.(form) ?? [])];
    if (defines.some(({ name }) => typeof name !== 'string' && name?.kind !== 'symbol')) {
      throw new Error('defines must name each thing by a symbol or a string');
    }
    return { defines, inner };
  });
}

function packageNamedBy(form: Form): string | undefined {
  const name = headOf(form) === 'IN-PACKAGE' ? itemsOf(form)[1] : undefined;
  return name?.kind === 'string' ? name.value : undefined;
}

/** The containers around an event, innermost first. */
export function ancestorsOf(event: OutlineEvent | undefined): OutlineEvent[] {
  const ancestors: OutlineEvent[] = [];
  for (let parent = event?.parent; parent; parent = parent.parent) ancestors.push(parent);
  return ancestors;
}
