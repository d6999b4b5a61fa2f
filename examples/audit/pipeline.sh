#!/bin/sh
# Run it twice: the second time, each step is skipped. The sequences are invented.
set -e

cairn sh 'grep -hv "^>" *.fa > bases.txt'
cairn sh 'tr ACGT TGCA < bases.txt | rev > complement.txt'
cairn sh 'fold -w1 complement.txt | sort | uniq -c > counts.txt'

cairn why counts.txt
cairn why counts.txt -o counts.html
