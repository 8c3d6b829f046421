# planted-export/1: n = 3, m = 2, d = 2, over GF(9)
# The unknown x_i_j is entry (i, j), counted from 0, of the d x n matrix `solution`. Any u_i_j are
# the entries of its block's inverse, and any c_i_j the coordinates of the hints.
# It finds the solutions that are invertible in columns 0, 1.
F := GF(9);;
a := First(List([1..8], i -> Z(9)^i), t -> IsZero(t^2+1));;
R := PolynomialRing(F, ["x_0_0", "x_0_2", "x_1_0", "x_1_1", "u_0_0", "u_0_1", "u_1_0", "u_1_1"]);;
x_0_0 := R.1;;
x_0_2 := R.2;;
x_1_0 := R.3;;
x_1_1 := R.4;;
u_0_0 := R.5;;
u_0_1 := R.6;;
u_1_0 := R.7;;
u_1_1 := R.8;;
I := Ideal(R, List([
  (a)*x_0_2*x_1_0+(a+2)*x_0_2*x_1_1+2*x_0_0,
  (a)*x_0_2*x_1_0+(2*a+1)*x_0_2*x_1_1+2*x_0_0,
  x_0_0*u_0_0+2*u_1_0+2,
  x_0_0*u_0_1+2*u_1_1,
  x_1_0*u_0_0+x_1_1*u_1_0,
  x_1_0*u_0_1+x_1_1*u_1_1+2,
  (2*a)*x_1_0+(2*a+2),
  (2*a)*x_1_1+(a+2)
], f -> f * One(R)));;
solution := List([
  [x_0_0, 2, x_0_2],
  [x_1_0, x_1_1, (2*a)]], row -> List(row, x -> x * One(R)));;
Print("I has 8 equations in 8 unknowns\n");
# G := ReducedGroebnerBasis(I, MonomialGrevlexOrdering());
