"""Parity rows."""

import numpy as np


def parity_word(strands):
    words = strands.words
    word = np.bitwise_xor.reduce(strands.rows[-2::-2])[strands.placed]
    for places in np.split(np.arange(words.w), words.sizes.cumsum()[:-1]):
        left, denied = np.bincount(words.sorted[places], minlength=4), []
        for place in places:
            if left[word[place]]:
                left[word[place]] -= 1
            else:
                denied.append(place)
        word[denied] = np.repeat(np.arange(4), left)
    return word
