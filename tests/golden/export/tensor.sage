# planted-export/1: n = 3, m = 2, d = 2, over GF(9)
# Find a d x n matrix X of rank d with X A[k] X^T = B[k] for every k; zero if there is no B.
# The rows of hints lie in the span of X's rows, and are coordinates * X if those are given.
# Each item of known is a row, a column and the entry of X there.
t = PolynomialRing(GF(3), "t").gen()
F = GF(9, "a", modulus=t^2+1)
a = F.gen()
element = lambda i: sum(i // 3^j % 3 * a^j for j in range(2))
n = 3
m = 2
d = 2
A = [None] * m
A[0] = matrix(F, 3, 3, [element(i) for i in [
  0, 0, 6,
  0, 0, 7,
  3, 5, 0]])
A[1] = matrix(F, 3, 3, [element(i) for i in [
  0, 0, 6,
  0, 0, 5,
  3, 7, 0]])
B = [None] * m
B[0] = matrix(F, 2, 2, [element(i) for i in [
  0, 4,
  8, 0]])
B[1] = matrix(F, 2, 2, [element(i) for i in [
  0, 8,
  4, 0]])
hints = matrix(F, 1, 3, [element(i) for i in [
  4, 7, 2]])
coordinates = matrix(F, 1, 2, [element(i) for i in [
  0, 6]])
# Rows and columns count from 0.
known = [
  [0, 1, element(2)],
  [1, 2, element(6)]]
print("A is a tensor with n = 3, m = 2, d = 2, over GF(9)")
