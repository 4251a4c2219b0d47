package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

type finding struct {
	pos     token.Pos
	message string
}

func inspect(file *ast.File) (found []finding) {
	report := func(broken bool, node ast.Node, message string) {
		if broken {
			found = append(found, finding{node.Pos(), message})
		}
	}
	const inHeader = "a side effect in a header; put it on a line of its own"
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.IfStmt:
			report(hasSideEffect(node.Init), node, inHeader)
		case *ast.SwitchStmt:
			report(hasSideEffect(node.Init), node, inHeader)
		case *ast.RangeStmt:
			report(node.Tok == token.ASSIGN, node, inHeader)
		case *ast.AssignStmt:
			report(len(node.Rhs) > 1 && !isSwap(node), node, "several assignments in one; give each a line")
		case *ast.BinaryExpr:
			mixed := node.Op == token.LOR && (isAnd(node.X) || isAnd(node.Y))
			report(mixed, node, "&& meets ||; add parentheses, or name a part")
		}
	}
	return found
}

// hasSideEffect allows a header to declare variables, and to set err or ok.
func hasSideEffect(header ast.Stmt) bool {
	assignment, ok := header.(*ast.AssignStmt)
	if !ok {
		return header != nil
	}
	return assignment.Tok != token.DEFINE && slices.ContainsFunc(assignment.Lhs, func(target ast.Expr) bool {
		return !slices.Contains([]string{"_", "err", "ok"}, types.ExprString(target))
	})
}

func isSwap(a *ast.AssignStmt) bool {
	same := func(x, y ast.Expr) bool { return types.ExprString(x) == types.ExprString(y) }
	return len(a.Rhs) == 2 && same(a.Lhs[0], a.Rhs[1]) && same(a.Lhs[1], a.Rhs[0])
}

func isAnd(e ast.Expr) bool {
	binary, ok := e.(*ast.BinaryExpr)
	return ok && binary.Op == token.LAND
}
