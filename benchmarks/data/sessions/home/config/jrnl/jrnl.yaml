editor: ''
encrypt: false
journals:
  default: {journal: ./journal.txt}
  work: {journal: ./work.txt}
version: v4.2.1
