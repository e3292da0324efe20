<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="chain_reduced" name="chain (reduced)" metaid="meta_chain_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “chain” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s A, X, B within 5%, up to time 5.</p>
  <p>It is the original, and may be used for all that the original may.</p>
  <p>This file has the original&apos;s parameters put back, and initial assignments derive the reduced model&apos;s values from them. `X_initial` is the initial value of the original&apos;s `X`, and `r_k` its local parameter `k` of the reaction `r`. The further a value is moved, the less the reduction need hold.</p>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="A_unit">
        <listOfUnits>
          <unit kind="litre" exponent="-1" scale="0" multiplier="1"/>
          <unit kind="mole" exponent="1" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="X" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="slow" value="0.5" constant="true"/>
      <parameter id="fast" value="40" constant="true"/>
      <parameter id="A_initial" value="1" units="A_unit" constant="true"/>
      <parameter id="X_initial" value="0" units="A_unit" constant="true"/>
      <parameter id="B_initial" value="0" units="A_unit" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>A_initial</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="X">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>X_initial</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>B_initial</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="first" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>slow</ci>
              <ci>A</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="second" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>fast</ci>
              <ci>X</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
