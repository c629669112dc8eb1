id: polar_cell_list
label: 5G Cell List
category: '[Polar]/Air'
flags: [python]

parameters:
-   id: as_json
    label: JSON
    dtype: bool
    default: 'False'
-   id: every_block
    label: Every Block
    dtype: bool
    default: 'False'

inputs:
-   domain: message
    id: cells

templates:
    imports: from gnuradio.polar.cells import CellList
    make: CellList(${as_json}, ${every_block})

documentation: |-
    Prints a line for each cell that a 5G Cell Scanner finds, from its strongest beam, as the command polar_cells does, or one for every block.

    summary() gives a short line for each cell so far, for a label.

file_format: 1
