Creator "x"
graph [
 node [ id 1 label "&#233;&amp;" g [ x 1 ] ]
 # c
 edge [ source 1 target "b" value -2 ]
]
