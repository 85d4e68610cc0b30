"""Systems over K(x) as differential modules: homomorphisms and decompositions."""
