# How many words should a neuron of 1,000 synapses be taught?
#   cellassembly cognon sweep configs/cognon/words_and_gain.spec -o words_and_gain.csv
# W, num active, C, D1, D2, H, Q, R, G_m, H_m, S
"25,50,100,200,400", -1, 1, 1, 1, 8, -1, 160, "1.5,2.5,4", -1, 1000
"25,50,100,200,400", -1, 1, 1, 1, 8, -1, 160, -1, -1, 1000  # no G_m: atrophy
