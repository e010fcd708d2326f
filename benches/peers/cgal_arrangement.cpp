// Exact 2D arrangement by CGAL: the reference for the number of faces, and a timed peer.
// Input: "x1 y1 x2 y2" per line on stdin. Output: one JSON object.
#include <CGAL/Arr_segment_traits_2.h>
#include <CGAL/Arrangement_2.h>
#include <CGAL/Exact_predicates_exact_constructions_kernel.h>

#include <chrono>
#include <cstdio>
#include <vector>

using Kernel = CGAL::Exact_predicates_exact_constructions_kernel;
using Traits = CGAL::Arr_segment_traits_2<Kernel>;
using Arrangement = CGAL::Arrangement_2<Traits>;

int main() {
  std::vector<Traits::Curve_2> segments;
  for (double a, b, c, d; std::scanf("%lf %lf %lf %lf", &a, &b, &c, &d) == 4;)
    if (a != c || b != d) segments.emplace_back(Kernel::Point_2(a, b), Kernel::Point_2(c, d));

  const auto start = std::chrono::steady_clock::now();
  Arrangement arrangement;
  CGAL::insert(arrangement, segments.begin(), segments.end());
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;

  std::printf("{\"seconds\":%g,\"faces\":%zu}\n", took.count(), arrangement.number_of_faces() - 1);
}
