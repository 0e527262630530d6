<?xml version="1.0"?>
<MicArray><pos x="0.1" y="0" z="0"/><pos x="-0.1" y="0.2" z="0"/></MicArray>
