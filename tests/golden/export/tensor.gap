# planted-export/1: n = 3, m = 2, d = 2, over GF(9)
# Find a d x n matrix X of rank d with X A[k] X^T = B[k] for every k; zero if there is no B.
# The rows of hints lie in the span of X's rows, and are coordinates * X if those are given.
# Each item of known is a row, a column and the entry of X there.
F := GF(9);;
a := First(List([1..8], i -> Z(9)^i), t -> IsZero(t^2+1));;
element := i -> Sum([0..1], j -> (QuoInt(i, 3^j) mod 3) * a^j);;
n := 3;;
m := 2;;
d := 2;;
A := [];;
A[1] := List([
  [0, 0, 6],
  [0, 0, 7],
  [3, 5, 0]], row -> List(row, element));;
A[2] := List([
  [0, 0, 6],
  [0, 0, 5],
  [3, 7, 0]], row -> List(row, element));;
B := [];;
B[1] := List([
  [0, 4],
  [8, 0]], row -> List(row, element));;
B[2] := List([
  [0, 8],
  [4, 0]], row -> List(row, element));;
hints := List([
  [4, 7, 2]], row -> List(row, element));;
coordinates := List([
  [0, 6]], row -> List(row, element));;
# Rows and columns count from 1.
known := [
  [1, 2, element(2)],
  [2, 3, element(6)]];;
Print("A is a tensor with n = 3, m = 2, d = 2, over GF(9)\n");
