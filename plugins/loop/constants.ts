import { briefText, headOf, readDefinition, xargOf } from 'acl2-cert/plugin';
import type { CheckContext, Form, ListForm, SymbolForm } from 'acl2-cert/plugin';
import { factsOf, type TermFacts } from './terms.js';

/** ACL2 evaluates constants and macros where `apply$` cannot run, so it refuses any loop that they can reach. */
export class ConstantChecker {
  /** Each function's body and guard, by where it is defined. */
  readonly #facts = new Map<ListForm, TermFacts[]>();

  constructor(private readonly context: CheckContext) {}

  check(event: ListForm, facts: TermFacts): void {
    const name = briefText(event.items[1]);
    const isConstant = headOf(event) === 'DEFCONST';
    const help = isConstant
      ? `Write (make-event \`(defconst ${name} ',${briefText(event.items[2])})).`
      : 'Compute the expansion with a recursive function, or expand to a make-event.';
    const report = (how: string, at: Form): void => {
      const message = `${isConstant ? 'constant' : 'macro'} ${name} cannot be computed with loop$${how}`;
      this.context.report({ code: 'in-constant', message, help, at });
    };
    if (facts.loops[0]) return report('', facts.loops[0].form.form);
    const seen = new Set<ListForm>();
    for (const { form } of facts.calls) {
      const looping = this.#loopingFunction(form.items[0] as SymbolForm, event, seen);
      if (looping) return report(`, which ${briefText(looping)} uses`, form);
    }
  }

  #loopingFunction(start: SymbolForm, user: ListForm, seen: Set<ListForm>): SymbolForm | undefined {
    const { book } = this.context;
    const scope = book.scopeAt(user);
    const pending = [start];
    for (const name of pending) {
      const found = scope.lookup(name, 'function').find(({ symbol }) => book.sameSymbol(symbol, name));
      const definition = found && !seen.has(found.event) && readDefinition(found.event);
      if (!definition) continue;
      seen.add(definition.event);
      const terms = [definition.body, xargOf(definition, 'GUARD')].filter((term) => term !== undefined);
      const all = this.#facts.get(definition.event) ?? terms.map((term) => factsOf(term, book, scope));
      this.#facts.set(definition.event, all);
      if (all.some(({ loops }) => loops.length > 0)) return definition.name;
      for (const { form } of all.flatMap(({ calls }) => calls)) pending.push(form.items[0] as SymbolForm);
    }
    return undefined;
  }
}
