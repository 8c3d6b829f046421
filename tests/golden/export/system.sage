# planted-export/1: n = 3, m = 2, d = 2, over GF(9)
# The unknown x_i_j is entry (i, j), counted from 0, of the d x n matrix `solution`. Any u_i_j are
# the entries of its block's inverse, and any c_i_j the coordinates of the hints.
# It finds the solutions that are invertible in columns 0, 1.
t = PolynomialRing(GF(3), "t").gen()
F = GF(9, "a", modulus=t^2+1)
a = F.gen()
R = PolynomialRing(F, 8, "x_0_0, x_0_2, x_1_0, x_1_1, u_0_0, u_0_1, u_1_0, u_1_1", order="degrevlex")
[x_0_0, x_0_2, x_1_0, x_1_1, u_0_0, u_0_1, u_1_0, u_1_1] = R.gens()
I = R.ideal([
  sum([(a)*x_0_2*x_1_0, (a+2)*x_0_2*x_1_1, 2*x_0_0]),
  sum([(a)*x_0_2*x_1_0, (2*a+1)*x_0_2*x_1_1, 2*x_0_0]),
  sum([x_0_0*u_0_0, 2*u_1_0, 2]),
  sum([x_0_0*u_0_1, 2*u_1_1]),
  sum([x_1_0*u_0_0, x_1_1*u_1_0]),
  sum([x_1_0*u_0_1, x_1_1*u_1_1, 2]),
  sum([(2*a)*x_1_0, (2*a+2)]),
  sum([(2*a)*x_1_1, (a+2)])])
solution = matrix(R, 2, 3, [
  x_0_0, 2, x_0_2,
  x_1_0, x_1_1, (2*a)])
print("I has 8 equations in 8 unknowns")
G = I.groebner_basis()
for g in G:
    print(g)
