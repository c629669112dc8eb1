-   id: list_size
    label: List Size
    dtype: int
    default: '0'
    options: ['0', '1', '8', '32']
    option_labels: [Automatic, '1', '8', '32']
    hide: ${ 'none' if list_size else 'part' }
-   id: adaptive
    label: Adaptive List
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if adaptive else 'part' }
-   id: arithmetic
    label: Arithmetic
    dtype: enum
    default: theta
    options: [theta, min_sum]
    option_labels: [Theta (exact), Min-sum]
    hide: ${ 'part' if arithmetic == 'theta' else 'none' }
-   id: min_confidence
    label: Least Confidence
    dtype: real
    default: '0'
    hide: ${ 'none' if min_confidence else 'part' }
-   id: gains
    label: Gain Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
