/** Where an object may have come from, one step back, so that a change to it is traced to every name that it has. */
import { ts } from "ts-morph";
import { ANY, type Invocation, isAssignment, type Step, staticCalled } from "./changes.ts";
import { declarationOf, descendants, literalName, unwrapped } from "./syntax.ts";

/** An expression or a declaration, and the members that lead from it to what is replaced. */
export type Origin = readonly [node: ts.Node, path: readonly Step[]];

const GIVES_ITEM = new Set("at find findLast pop shift".split(" "));
const GIVES_COPY = new Set("concat filter slice splice toReversed toSorted values reverse sort".split(" "));
const COPYING_FUNCTIONS = ["Object.values", "Array.from"];
const SAME_OBJECT_FUNCTIONS = ["Object.assign", "Object.freeze", "Object.seal"];

export const meets = (left: Step | undefined, right: Step | undefined): boolean =>
  left === ANY || right === ANY || left === right;

/** The object and the member, for `a.b` and `a[b]`. */
export function accessIn(node: ts.Node): [ts.Expression, Step] | undefined {
  if (ts.isPropertyAccessExpression(node)) return [node.expression, node.name.text];
  if (!ts.isElementAccessExpression(node)) return undefined;
  return [node.expression, ts.isStringLiteralLike(node.argumentExpression) ? node.argumentExpression.text : ANY];
}

/** The object literal or the class whose member uses this `this`. */
export const ownerOfThis = (node: ts.Node): ts.Node | undefined =>
  ts.findAncestor(node, (it) => ts.isClassElement(it) || ts.isFunctionDeclaration(it))?.parent;

function resultsOf(callee: ts.Node | undefined): ts.Node[] {
  const body = callee && ts.isFunctionLike(callee) && "body" in callee ? callee.body : undefined;
  if (!body || !ts.isBlock(body)) return body ? [body] : [];
  const inside = descendants(body, (node) => !ts.isFunctionLike(node));
  return inside.filter(ts.isReturnStatement).flatMap(({ expression }) => expression ?? []);
}

export class Aliases {
  readonly #checker: ts.TypeChecker;
  readonly #calls: readonly Invocation[];
  #uses: Map<ts.Node | undefined, Invocation[]> | undefined;

  constructor(checker: ts.TypeChecker, calls: readonly Invocation[]) {
    this.#checker = checker;
    this.#calls = calls;
  }

  /** The code of the function, or the constructor of the class, that an expression names. */
  #codeOf(expression: ts.Expression): ts.Node | undefined {
    const named = unwrapped(expression);
    if (ts.isFunctionLike(named)) return named;
    if (!ts.isIdentifier(named) && !ts.isPropertyAccessExpression(named)) return undefined;
    const declaration = declarationOf(this.#checker, named);
    if (declaration && ts.isClassLike(declaration)) return declaration.members.find(ts.isConstructorDeclaration);
    const held = declaration && ts.hasOnlyExpressionInitializer(declaration) && declaration.initializer;
    return held ? unwrapped(held) : declaration;
  }

  /** The calls of a function, and those that take it as their callback. */
  #usesOf(code: ts.Node): Invocation[] {
    if (!this.#uses) {
      this.#uses = new Map();
      for (const call of this.#calls) {
        for (const each of [call.expression, ...(call.arguments?.slice(0, 1) ?? [])]) {
          const used = this.#codeOf(each);
          if (!this.#uses.get(used)?.push(call)) this.#uses.set(used, [call]);
        }
      }
    }
    return this.#uses.get(code) ?? [];
  }

  #ofParameter(parameter: ts.ParameterDeclaration, path: readonly Step[]): Origin[] {
    const index = parameter.parent.parameters.indexOf(parameter);
    return this.#usesOf(parameter.parent).flatMap(({ expression: callee, arguments: given = [] }): Origin[] => {
      if (this.#codeOf(callee) !== parameter.parent)
        return ts.isPropertyAccessExpression(callee) ? [[callee.expression, [ANY, ...path]]] : [];
      if (parameter.dotDotDotToken) return given.slice(index).map((argument) => [argument, path.slice(1)]);
      return given.slice(index, index + 1).map((argument) => [argument, path]);
    });
  }

  #ofCall(call: ts.CallExpression, path: readonly Step[]): Origin[] {
    const [name, [first], inner] = [staticCalled(call), call.arguments, path.slice(1)];
    const itemsOf = (list: ts.Node, rest: readonly Step[]): Origin[] =>
      rest.length > 0 ? [[list, [ANY, ...rest]]] : [];
    if (first && SAME_OBJECT_FUNCTIONS.includes(name)) return [[first, path]];
    if (first && COPYING_FUNCTIONS.includes(name)) return itemsOf(first, inner);
    if (first && name === "Object.entries") return itemsOf(first, path.slice(2));
    const results = resultsOf(this.#codeOf(call.expression));
    const [list, method] = accessIn(call.expression) ?? [];
    if (results.length > 0 || !list || typeof method !== "string") return results.map((result) => [result, path]);
    if (first && method === "map") return resultsOf(this.#codeOf(first)).map((result) => [result, inner]);
    return GIVES_ITEM.has(method) ? itemsOf(list, path) : GIVES_COPY.has(method) ? itemsOf(list, inner) : [];
  }

  /** A member that holds what is changed. A spread copies only the top level, so a change there stays in the copy. */
  #ofMember(member: ts.Node, path: readonly Step[]): Origin[] {
    const [step, ...inner] = path;
    if (inner.length === 0) return [];
    if (ts.isSpreadAssignment(member) || ts.isSpreadElement(member)) return [[member.expression, path]];
    if (ts.isExpression(member)) return [[member, inner]];
    if (!meets(step, literalName(ts.getNameOfDeclaration(member as ts.Declaration)) ?? ANY)) return [];
    return [[ts.isShorthandPropertyAssignment(member) ? member.name : member, inner]];
  }

  #ofDeclaration(node: ts.Node, path: readonly Step[]): Origin[] {
    const initial: Origin[] =
      ts.hasOnlyExpressionInitializer(node) && node.initializer ? [[node.initializer, path]] : [];
    if (ts.isParameter(node)) return [...initial, ...this.#ofParameter(node, path)];
    if (ts.isBindingElement(node)) {
      if (node.dotDotDotToken) return path.length > 1 ? [[node.parent.parent, path]] : [];
      const key = ts.isObjectBindingPattern(node.parent) ? literalName(node.propertyName ?? node.name) : undefined;
      return [...initial, [node.parent.parent, [key ?? ANY, ...path]]];
    }
    if (ts.isVariableDeclaration(node) && ts.isForOfStatement(node.parent.parent))
      return [[node.parent.parent.expression, [ANY, ...path]]];
    if (ts.isExportAssignment(node)) return [[node.expression, path]];
    if (!ts.isClassLike(node)) return initial;
    const fields = node.members.flatMap((it): ts.Node[] =>
      ts.isConstructorDeclaration(it) ? [...it.parameters] : [it],
    );
    return fields.flatMap((field) => this.#ofMember(field, path));
  }

  of(node: ts.Node, path: readonly Step[]): Origin[] {
    const alike = (...nodes: (ts.Node | undefined)[]): Origin[] => nodes.flatMap((it) => (it ? [[it, path]] : []));
    if (!ts.isExpression(node)) return this.#ofDeclaration(node, path);
    if (unwrapped(node) !== node) return alike(unwrapped(node));
    if (ts.isIdentifier(node)) return alike(declarationOf(this.#checker, node));
    if (node.kind === ts.SyntaxKind.ThisKeyword) {
      const owner = ownerOfThis(node);
      return alike(
        owner && ts.isObjectLiteralExpression(owner) ? ts.findAncestor(owner, ts.isVariableDeclaration) : owner,
      );
    }
    const [object, step] = accessIn(node) ?? [];
    if (object && step !== undefined) {
      // An export is the same variable, whether it is imported by name or reached through its module.
      const member = ts.isPropertyAccessExpression(node) ? declarationOf(this.#checker, node) : undefined;
      const exported = member && (ts.isVariableDeclaration(member) || ts.isExportAssignment(member));
      return exported ? alike(member) : [[object, [step, ...path]]];
    }
    if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap((member) => this.#ofMember(member, path));
    if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap((item) => this.#ofMember(item, path));
    if (ts.isConditionalExpression(node)) return alike(node.whenTrue, node.whenFalse);
    if (ts.isBinaryExpression(node)) return isAssignment(node) ? alike(node.right) : alike(node.left, node.right);
    if (ts.isAwaitExpression(node)) return alike(node.expression);
    return ts.isCallExpression(node) ? this.#ofCall(node, path) : [];
  }
}
