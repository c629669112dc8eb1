-   id: list_size
    label: List Size
    dtype: int
    default: '0'
    options: ['0', '1', '8', '32']
    option_labels: [Automatic, '1', '8', '32']
-   id: adaptive
    label: Adaptive List
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if list_size == 1 else 'none' if adaptive else 'part' }
-   id: input
    label: Soft Values
    dtype: enum
    default: soft
    options: [soft, llr, theta]
    option_labels: [Any scale, True LLRs, Theta]
    hide: ${ 'part' if input == 'soft' else 'none' }
-   id: positive_is_one
    label: Positive Means
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [1 (as in GNU Radio), '0']
    hide: ${ 'part' if positive_is_one else 'none' }
-   id: arithmetic
    label: Arithmetic
    dtype: enum
    default: theta
    options: [theta, min_sum]
    option_labels: [Theta (exact), Min-sum]
    hide: ${ 'part' if arithmetic == 'theta' else 'none' }
-   id: confidence
    label: Report Confidence
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if confidence else 'part' }
-   id: min_confidence
    label: Least Confidence
    dtype: real
    default: '0'
    hide: ${ 'none' if min_confidence else 'part' }
-   id: min_evidence
    label: Least Evidence (bits)
    dtype: real
    default: '0'
    hide: ${ 'none' if min_evidence else 'part' }
