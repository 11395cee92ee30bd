"""Small automatic machines of wood, paper, textile and metal mills, each made from a seed.

Two to five stations clamp and work parts that belts or a walking beam bring them.
"""
