package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"slices"
	"strings"
)

// A site is a place where the verifier rejects.
type site struct {
	check    string
	position token.Position
}

// rejection returns the check that an expression rejects with, if it is a call of Reject.
func rejection(node ast.Node) (check string) {
	call, ok := node.(*ast.CallExpr)
	if !ok || len(call.Args) == 0 {
		return ""
	}
	name := call.Fun
	if selector, ok := name.(*ast.SelectorExpr); ok {
		name = selector.Sel
	}
	ident, _ := name.(*ast.Ident)
	if literal, ok := call.Args[0].(*ast.BasicLit); ok && ident != nil && ident.Name == "Reject" {
		return literal.Value
	}
	return ""
}

// instrument returns a file's source with a switch on each check, and appends its sites.
// A check that is off never takes its branch; where it has no condition of its own, it yields nil.
func instrument(path string, sites *[]site) string {
	source, files := string(must(os.ReadFile(path))), token.NewFileSet()
	file := must(parser.ParseFile(files, path, source, 0))
	qualifier := "protocol."
	if file.Name.Name == "protocol" {
		qualifier = ""
	}
	type insertion struct {
		at   token.Pos
		text string
	}
	var insertions []insertion
	stored := map[string]string{} // checks, by the variable that holds their error
	ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 && rejection(spec.Values[0]) != "" {
			stored[spec.Names[0].Name] = rejection(spec.Values[0])
			return false
		}
		check := rejection(node)
		if ident, ok := node.(*ast.Ident); ok {
			check = stored[ident.Name]
		}
		if check == "" {
			return true
		}
		prefix, wrapped := fmt.Sprintf("%sUnless(%d, ", qualifier, len(*sites)), node
		if condition := guard(stack); condition != nil {
			prefix, wrapped = fmt.Sprintf("%sOn(%d) && (", qualifier, len(*sites)), condition
		}
		insertions = append(insertions, insertion{wrapped.Pos(), prefix}, insertion{wrapped.End(), ")"})
		*sites = append(*sites, site{check, files.Position(node.Pos())})
		return false
	})
	slices.SortStableFunc(insertions, func(a, b insertion) int { return int(a.at - b.at) })
	var out strings.Builder
	done := 0
	for _, in := range insertions {
		offset := files.Position(in.at).Offset
		out.WriteString(source[done:offset] + in.text)
		done = offset
	}
	return out.String() + source[done:]
}

// guard returns the condition of the innermost if or tagless case, unless a loop or a function comes first.
func guard(stack []ast.Node) ast.Node {
	for i, node := range slices.Backward(stack) {
		switch node := node.(type) {
		case *ast.IfStmt:
			if stack[i+1] == node.Body {
				return node.Cond
			}
			return nil
		case *ast.CaseClause:
			if parent, ok := stack[i-2].(*ast.SwitchStmt); ok && parent.Tag == nil && len(node.List) == 1 {
				return node.List[0]
			}
			return nil
		case *ast.ForStmt, *ast.RangeStmt, *ast.FuncLit:
			return nil
		}
	}
	return nil
}
