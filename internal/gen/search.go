package gen

// This file has families whose instances can have a model that takes long to find.

import "math"

// Waerden colours the numbers 1 to n so that no j of the first colour, and no k of the second,
// form an arithmetic progression. It is satisfiable below the van der Waerden number w(2; j, k).
// Both lengths are at least 2.
func Waerden(j, k, n int) Recipe {
	return func(b *Builder) {
		numbers := b.Vars(n)
		for colour, length := range []int{j, k} {
			clause := make([]Lit, length)
			for step := 1; step*(length-1) < n; step++ {
				for first := 0; first+step*(length-1) < n; first++ {
					for i := range clause {
						clause[i] = signed(numbers[first+i*step], colour == 0)
					}
					b.Clause(clause...)
				}
			}
		}
	}
}

// Pythagorean gives the numbers 1 to n two colours, so that every Pythagorean triple has both.
// It is satisfiable up to 7824 (Heule, Kullmann and Marek).
func Pythagorean(n int) Recipe {
	return func(b *Builder) {
		b.Vars(n)
		for x := 1; x <= n; x++ {
			for y := x; x*x+y*y <= n*n; y++ {
				if z := int(math.Sqrt(float64(x*x + y*y))); z*z == x*x+y*y {
					b.Clause(Lit(x), Lit(y), Lit(z))
					b.Clause(-Lit(x), -Lit(y), -Lit(z))
				}
			}
		}
	}
}

// PlantedColouring colours a random graph whose edges respect a hidden colouring. There are at
// least as many nodes as colours, and at least two colours.
func PlantedColouring(seed uint64, nodes, edges, colours int) Recipe {
	return func(b *Builder) {
		rng, has := Rand(seed), make([][]Lit, nodes)
		for node := range has {
			has[node] = b.Vars(colours)
			b.Clause(has[node]...)
		}
		for made := 0; made < edges; {
			if x, y := rng.IntN(nodes), rng.IntN(nodes); x%colours != y%colours {
				made++
				for colour := range colours {
					b.Clause(-has[x][colour], -has[y][colour])
				}
			}
		}
	}
}

// EdgeMatching cuts a square board with randomly coloured edges into tiles, and asks for a place
// for each, unturned, so that tiles agree where they touch and the rim has a colour of its own.
func EdgeMatching(seed uint64, side, colours int) Recipe {
	return func(b *Builder) {
		rng := Rand(seed)
		type edge struct {
			planted int   // its colour on the board that was cut; -1 on the rim
			has     []Lit // by colour
		}
		edges := map[[2]int]edge{} // by the doubled coordinates of the midpoint
		cells := make([][4]edge, side*side)
		for cell := range cells {
			for i, step := range [4][2]int{{1, 0}, {0, 1}, {2, 1}, {1, 2}} {
				at := [2]int{2*(cell%side) + step[0], 2*(cell/side) + step[1]}
				if _, made := edges[at]; !made {
					edges[at] = edge{planted: -1}
					if min(at[0], at[1]) > 0 && max(at[0], at[1]) < 2*side {
						edges[at] = edge{rng.IntN(colours), b.Vars(colours)}
						b.atMostOne(edges[at].has)
					}
				}
				cells[cell][i] = edges[at]
			}
		}
		fits := func(tile, cell [4]edge) bool {
			for i := range tile {
				if (tile[i].planted < 0) != (cell[i].planted < 0) {
					return false
				}
			}
			return true
		}
		inCell := make([][]Lit, len(cells))
		for _, tile := range rng.Perm(len(cells)) {
			var places []Lit
			for cell, around := range cells {
				if !fits(cells[tile], around) {
					continue
				}
				here := b.Var()
				places, inCell[cell] = append(places, here), append(inCell[cell], here)
				for i, e := range around {
					if e.planted >= 0 {
						b.Clause(-here, e.has[cells[tile][i].planted])
					}
				}
			}
			b.Clause(places...)
			b.atMostOne(places)
		}
		for _, tiles := range inCell {
			b.Clause(tiles...)
			b.atMostOne(tiles)
		}
	}
}

// Preimage asks for an input of a small hash function that gives the same output as a random one.
// The state is four words of the given width, which is at least 2. Each round adds one word to
// the next, and XORs the rotated sum into a third. The output is the first bits of the last state's
// XOR with the input.
func Preimage(seed uint64, width, rounds, outputs int) Recipe {
	return func(b *Builder) {
		rng, input := Rand(seed), b.Vars(4*width)
		var words [4][]Lit
		var planted, values [4]uint64
		for i := range words {
			words[i], planted[i] = input[i*width:][:width], rng.Uint64()
		}
		values = planted
		for round := range rounds {
			from, to, third, turn := round%4, (round+1)%4, (round+3)%4, rng.IntN(width)
			words[to], values[to] = b.addWords(words[to], words[from])[:width], values[to]+values[from]
			mixed := make([]Lit, width)
			for i := range mixed {
				mixed[i] = b.Xor(words[third][i], words[to][(i+turn)%width])
				values[third] ^= values[to] >> ((i + turn) % width) & 1 << i
			}
			words[third] = mixed
		}
		for bit := range min(outputs, 4*width) {
			word, i := bit%4, bit/4
			b.Parity((values[word]^planted[word])>>i&1 == 1, words[word][i], input[word*width+i])
		}
	}
}
